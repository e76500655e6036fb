//go:build slow

package soak

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/sim"
)

// verdict holds the differences from the model, by the promise that each breaks.
type verdict map[string][]string

func (v verdict) add(promise, format string, args ...any) {
	v[promise] = append(v[promise], fmt.Sprintf(format, args...))
}

type grantRow struct {
	ID, Purchase, Email, Entitlement, Status, KeyID string
	Sealed                                          []byte
}

func rowsOf[Row any](r *run, to pgx.RowToFunc[Row], query string) (found []Row) {
	r.t.Helper()
	rows, err := r.db.Query(r.t.Context(), query)
	if err == nil {
		found, err = pgx.CollectRows(rows, to)
	}
	must(r.t, err)
	return found
}

func (r *run) texts(query string) []string { return rowsOf(r, pgx.RowTo[string], query) }

func (r *run) compareWithModel() (v verdict, grants []grantRow) {
	v = verdict{}
	grants = rowsOf(r, pgx.RowToStructByPos[grantRow], `
		SELECT g.id, p.external_id, lower(c.email), e.name, g.status, g.key_id, k.sealed FROM grants g
		JOIN purchases p ON p.id = g.purchase_id JOIN customers c ON c.id = g.customer_id JOIN entitlements e ON e.id = g.entitlement_id
		LEFT JOIN license_keys k ON k.grant_id = g.id`)
	r.judgeEvents(v)
	r.judgeGrants(v, grants)
	r.judgePlatforms(v)
	r.judgeNews(v, grants)
	r.judgeDownloads(v, grants)
	return v, grants
}

func (r *run) judgeEvents(v verdict) {
	stored := map[string]int{}
	for _, id := range r.texts("SELECT external_id FROM events WHERE outcome IN ('applied', 'duplicate')") {
		stored[id]++
	}
	for _, p := range r.purchases {
		for i := range p.facts {
			if id := p.eventID(i); stored[id] != 1 {
				v.add("every acknowledged event is applied once", "%s is there %d times", id, stored[id])
			}
		}
	}
}

func (r *run) judgeGrants(v verdict, grants []grantRow) {
	of := map[string][]grantRow{}
	for _, g := range grants {
		of[g.Purchase] = append(of[g.Purchase], g)
	}
	for _, p := range r.purchases {
		live, ever := map[string]int{}, map[string]int{}
		addresses := p.addresses()
		for _, g := range of[p.id] {
			ever[g.Entitlement]++
			if ever[g.Entitlement] > p.mostEver(g.Entitlement) {
				v.add("no grant or key is doubled", "%s has %d of %s", p.id, ever[g.Entitlement], g.Entitlement)
			}
			if g.Status != "Revoked" {
				live[g.Entitlement]++
			}
			if g.Email != addresses[len(addresses)-1] || (g.Status != "Revoked" && g.Status != "Delivered") {
				v.add("every live grant is delivered to its buyer", "%s of %s is %s for %s", g.Entitlement, p.id,
					g.Status, g.Email)
			}
		}
		if owed := p.owed(); !maps.Equal(live, owed) {
			v.add("whoever paid has access, and nobody else", "%+v has %v, and is owed %v", *p, live, owed)
		}
	}
	for _, email := range r.texts("SELECT lower(email) FROM customers GROUP BY 1 HAVING count(*) > 1") {
		v.add("no customer is doubled", "%s", email)
	}
}

func (r *run) belongs(who string) bool {
	return slices.ContainsFunc(r.members[who], func(p *purchase) bool { return p.owed()[role] > 0 })
}

func (r *run) judgePlatforms(v verdict) {
	for who := range r.members {
		got := fmt.Sprint(r.world.Discord.Standing(who), ", ", r.world.GitHub.Standing(who), ", ",
			r.world.Telegram.Standing(who))
		want := "in, out, left"
		if r.belongs(who) {
			want = "in Patron, push, member"
		}
		if got != want {
			v.add("every platform matches", "on Discord, GitHub and Telegram %s is %q, want %q", who, got, want)
		}
	}
	if got, want := r.world.Notion.Outline(sim.Ben), r.world.Notion.Outline(sim.Ada); got != want || want == "" {
		v.add("every platform matches", "the copy on Notion is\n%s\nwant\n%s", got, want)
	}
}

func (r *run) judgeNews(v verdict, grants []grantRow) {
	r.mailbox.mu.Lock()
	defer r.mailbox.mu.Unlock()
	r.mirror.mu.Lock()
	defer r.mirror.mu.Unlock()
	addressesOf := map[string][]string{}
	for _, p := range r.purchases {
		addressesOf[p.id] = p.addresses()
	}
	for _, g := range grants {
		if told := r.mirror.grants[g.ID]; !told.created || (told.status == "Revoked") != (g.Status == "Revoked") {
			v.add("webhooks tell of every grant", "%s of %s is %s, and the receiver has %+v", g.Entitlement, g.Purchase,
				g.Status, told)
		}
		if g.Status == "Revoked" {
			continue
		}
		text := g.Entitlement
		if g.Entitlement == key {
			var err error
			text, err = r.keyring.Open(g.KeyID, g.Sealed)
			must(r.t, err)
		}
		got := func(address string) bool { return strings.Contains(r.mailbox.texts[address], text) }
		if !got(g.Email) && !slices.ContainsFunc(addressesOf[g.Purchase], got) {
			v.add("every live grant was e-mailed", "%s of %s never reached %s", g.Entitlement, g.Purchase, g.Email)
		}
	}
	for _, id := range r.texts("SELECT id FROM webhook_messages") {
		if !r.mirror.taken[id] {
			v.add("every webhook is sent", "%s never arrived", id)
		}
	}
}

// judgeDownloads has each copy hand out the file that neither of them stored.
func (r *run) judgeDownloads(v verdict, grants []grantRow) {
	i := slices.IndexFunc(grants, func(g grantRow) bool { return g.Entitlement == handbook && g.Status == "Delivered" })
	if i < 0 {
		r.t.Fatal("nobody has the handbook, so the run proves little")
	}
	for _, in := range r.instances {
		_, grant := r.try(http.MethodGet, in.url+"/grants/"+grants[i].ID, nil, r.withKey())
		link := gjson.Get(grant, "digital_product_delivery.files.0.download_url").Str
		if status, content := r.try(http.MethodGet, link, nil, http.Header{}); content != handbookText {
			v.add("both copies serve the bucket", "%s answered %d: %s", link, status, content)
		}
	}
}
