//go:build slow

package soak

import (
	"flag"
	"log/slog"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/grantline/grantline/internal/infra/localpg"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

var (
	seed   = flag.Uint64("seed", 1, "decides the events, their order and the places of the kills")
	events = flag.Int("events", 400, "how many distinct events to send")
	kills  = flag.Int("kills", 4, "how many times to kill a copy. PostgreSQL crashes once for every five")
	built  = flag.String("program", "", "the full path of a build to test. Unset: the checkout is built")
	resume = flag.Duration("resume", 0, "fail if a killed copy's jobs wait longer than this. 0 only reports it")
)

const (
	senders = 8
	// waitLimit is how long nothing may move. It outlasts the longest wait for a retry.
	waitLimit = 7 * time.Minute
)

type run struct {
	*script
	t   *testing.T
	dir string
	log *os.File
	db  *pgxpool.Pool

	faultInjector *faultInjector
	world         *sim.World
	mailbox       *mailbox
	mirror        *mirror
	instances     []*instance

	apiKey, hookPath, stripeHookPath string
	productIDs                       map[string]string
	keyring                          *secrets.Keyring

	retries, actions atomic.Int64
	watching         sync.WaitGroup
	mu               sync.Mutex
	interrupted      int
	slowestResume    time.Duration
}

func TestThePromiseHoldsUnderFaults(t *testing.T) {
	r := start(t)
	began := time.Now()
	crashes := r.sendWithFaults()
	sent := time.Now()
	t.Logf("seed %d: %d events in %d steps, %d merchant actions, %d kills and %d crashes of PostgreSQL in %s; %d requests were sent again",
		*seed, r.events, len(r.steps), r.actions.Load(), *kills, crashes, sent.Sub(began).
			Round(time.Second), r.retries.Load())
	r.waitUntilIdle()
	r.watching.Wait()
	t.Logf("faults: %v; idle after another %s", r.faultInjector.faults, time.Since(sent).Round(time.Second))
	t.Logf("kills interrupted %d jobs, and the slowest was back in the queue after %s", r.interrupted,
		r.slowestResume.Round(100*time.Millisecond))
	if *resume > 0 && (r.interrupted == 0 || r.slowestResume > *resume) {
		t.Errorf("some work must be interrupted, and resume within %s", *resume)
	}

	broken, grants := r.compareWithModel()
	t.Logf("compared %d purchases, %d grants, %d e-mails and %d webhooks", len(r.purchases), len(grants), r.mailbox.count,
		len(r.mirror.taken))
	for promise, cases := range broken {
		t.Errorf("broken %d times: %s\n%s", len(cases), promise, strings.Join(cases[:min(len(cases), 5)], "\n"))
	}
}

func start(t *testing.T) *run {
	settings, _ := apptest.StartS3(t)
	r := &run{
		script: newScript(*seed, *events), t: t, dir: t.TempDir(), productIDs: map[string]string{}, world: sim.Start(),
	}
	t.Cleanup(r.world.Close)
	r.faultInjector = &faultInjector{random: rand.New(rand.NewPCG(*seed, 1)), faults: map[string]int{}}
	r.mailbox, r.mirror = startMailbox(t, r.faultInjector), startMirror(t, r.faultInjector)

	program := *built
	if program == "" {
		program = filepath.Join(r.dir, "grantline")
		if out, err := exec.Command("go", "build", "-o", program, "../../../cmd/grantline").
			CombinedOutput(); err != nil {
			t.Fatalf("build: %v\n%s", err, out)
		}
	}
	postgres, err := localpg.Start(t.Context(), localpg.Options{DataDir: r.dir, Logger: slog.New(slog.DiscardHandler)})
	must(t, err)
	t.Cleanup(postgres.Stop)
	r.db, err = pgxpool.New(t.Context(), postgres.URL())
	must(t, err)
	t.Cleanup(r.db.Close)
	r.log, err = os.OpenFile(filepath.Join(r.dir, "copies.log"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(t, err)
	t.Cleanup(r.closeLog)

	maps.Copy(settings, r.world.Settings())
	maps.Copy(settings, apptest.PrivateWebhooks)
	maps.Copy(settings, apptest.Settings{
		"DATABASE_URL": postgres.URL(), "GRANTLINE_SECRET_KEY": secrets.NewToken() +
			secrets.NewToken(), "GRANTLINE_DATA_DIR": t.TempDir(),
		"GRANTLINE_SMTP_URL": "smtp://" + r.mailbox.address, "GRANTLINE_MAIL_FROM": "access@example.com",
		"GRANTLINE_STRIPE_URL": r.world.Site.URL, "GRANTLINE_PADDLE_URL": r.world.Site.URL,
	})
	r.openShop(settings)
	for range 2 {
		r.instances = append(r.instances, r.startInstance(program, settings))
	}
	return r
}

// sendWithFaults sends the script, with the kills and crashes spread through it.
func (r *run) sendWithFaults() (crashes int) {
	r.faultInjector.set(true)
	defer r.faultInjector.set(false)
	for name, edge := range r.world.Edges() {
		edge.Before(func(sim.Call) sim.Fault { return r.faultInjector.roll(name) })
	}
	blows := slices.Repeat([]func(){func() { r.kill(pick(r.script, r.instances...)) }}, *kills)
	for crashes = 0; crashes*5 < *kills; crashes++ {
		blows = slices.Insert(blows, r.random.IntN(len(blows)), r.crashPostgres)
	}

	var sending sync.WaitGroup
	steps := make(chan step)
	defer sending.Wait()
	defer close(steps)
	for range senders {
		sending.Go(func() {
			for s := range steps {
				r.perform(s)
			}
		})
	}
	struck := 0
	for i, s := range r.steps {
		if struck < len(blows) && i >= (struck+1)*len(r.steps)/(len(blows)+1) {
			blows[struck]()
			struck++
		}
		steps <- s
	}
	return crashes
}

// waitUntilIdle waits until the service has no work left. It hurries nothing along.
func (r *run) waitUntilIdle() {
	const work = `
		SELECT kind || ' ' || state || ' ' || count(*) FROM river_job
		WHERE finalized_at IS NULL AND kind NOT IN ('reconcile', 'verify_target') GROUP BY kind, state
		UNION ALL SELECT 'webhooks ' || count(*) FROM webhook_messages WHERE status = 'pending' HAVING count(*) > 0`
	for _, in := range r.instances {
		r.awaitReady(in)
	}
	var last []string
	var queued, fewest int
	for moved, reported := time.Now(), time.Now(); time.Since(moved) < waitLimit; time.Sleep(time.Second) {
		rows, _ := r.db.Query(r.t.Context(), work)
		left, err := pgx.CollectRows(rows, pgx.RowTo[string])
		if err == nil {
			err = r.db.QueryRow(r.t.Context(), `SELECT (SELECT count(*) FROM river_job WHERE finalized_at IS NULL) +
				(SELECT count(*) FROM webhook_messages WHERE status = 'pending')`).Scan(&queued)
		}
		if err != nil {
			continue
		}
		last = left
		if len(left) == 0 && r.rejoined() {
			return
		}
		if fewest == 0 || queued < fewest {
			moved, fewest = time.Now(), queued
		}
		if time.Since(reported) > 30*time.Second {
			reported = time.Now()
			r.t.Logf("waiting for %q", left)
		}
	}
	r.t.Errorf("the service did not become idle. Left: %q", last)
}

// rejoined plays the members who were taken out of the chat and have paid
// again: a bot cannot add them, so they follow their links. It reports whether all are in.
func (r *run) rejoined() bool {
	all := true
	for who := range r.members {
		if !r.belongs(who) || r.world.Telegram.Standing(who) == "member" {
			continue
		}
		all = false
		for _, link := range r.texts(`
			SELECT p.url FROM placements p JOIN bindings b ON b.placement_id = p.id JOIN grants g ON g.id = b.grant_id
			JOIN customers c ON c.id = g.customer_id WHERE p.type = 'telegram' AND lower(c.email) = '` + who + `@example.com'`) {
			r.world.Telegram.Ask(who, link)
		}
	}
	return all
}

func (r *run) until(what string, done func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(waitLimit); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// closeLog shows the copies' last words after a failure.
func (r *run) closeLog() {
	_ = r.log.Close()
	if text, _ := os.ReadFile(r.log.Name()); r.t.Failed() {
		r.t.Logf("the end of the copies' log:\n%s", text[max(0, len(text)-4000):])
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
