// Package email is the content of e-mails, in HTML and in text. Mail programs
// load no stylesheet, so the styles here are inline.
package email

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/a-h/templ"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/integration/digitalfiles"
	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/words"
)

// Content is one e-mail.
type Content interface {
	Subject() string
	Text() string
	HTML() templ.Component
}

// SignIn is the e-mail that signs a customer in to a portal.
type SignIn struct {
	Business domain.Business
	Link     string
	// Code is empty when the merchant requested the link, because no page is then waiting for a code.
	Code     string
	Lifetime time.Duration
}

// Subject implements [Content].
func (s SignIn) Subject() string { return "Sign in to " + s.Business.Name }

func (s SignIn) smallPrint() string {
	return "This works once, for " + words.Span(s.Lifetime) +
		". If you did not ask for it, you can ignore this message."
}

// Text implements [Content].
func (s SignIn) Text() string {
	text := "Open this link to see your purchases from " + s.Business.Name + ":\n\n" + s.Link + "\n\n"
	if s.Code != "" {
		text += "Or enter this code: " + s.Code + "\n\n"
	}
	return text + s.smallPrint() + "\n"
}

// Delivery tells a customer what a purchase has given them.
type Delivery struct {
	Business domain.Business
	Customer domain.Customer
	// Products names what was bought.
	Products string
	Holdings []domain.GrantDetails
	// Rotated holds when a grant's key was last replaced, by the grant's id.
	Rotated      map[string]time.Time
	Integrations integration.Registry
	PortalURL    string
	// KeysURL is the portal's list of the purchase's keys, for an e-mail with too many to show.
	KeysURL     string
	DownloadURL func(grant domain.Grant, fileID string) string
}

// Subject implements [Content].
func (d Delivery) Subject() string {
	if d.isNewKey() {
		return "Your new key for " + d.Products + " from " + d.Business.Name
	}
	return "Your " + d.Products + " from " + d.Business.Name
}

// isNewKey reports whether the e-mail is only about a replaced key.
func (d Delivery) isNewKey() bool {
	return len(d.Holdings) == 1 && !d.Rotated[d.Holdings[0].ID].IsZero()
}

func (d Delivery) heading() string {
	if d.isNewKey() {
		return "Your new license key"
	}
	isWaiting := func(grant domain.GrantDetails) bool {
		return grant.Status != domain.GrantDelivered || digitalfiles.IsEmpty(grant)
	}
	if slices.ContainsFunc(d.Holdings, isWaiting) {
		return "Your purchase, and what comes next"
	}
	return "Your access is ready"
}

func (d Delivery) greeting() string {
	products := words.Isolate(d.Products)
	subject := "is what comes with " + products + "."
	if d.isNewKey() {
		subject = "is your new key for " + products + "."
	}
	if d.Customer.Name == "" {
		return "Here " + subject
	}
	return "Hello " + words.Isolate(d.Customer.Name) + ", here " + subject
}

func (d Delivery) portalNote() string {
	return "It is all in your portal too. Sign in with " + d.Customer.Email + ", no password needed."
}

// section is the grants of one entitlement, so several seats share a heading.
type section struct {
	Title string
	// Keys holds the license keys, and KeyTerms the terms of each.
	Keys, KeyTerms []string
	Downloads      []download
	// Note is the merchant's own text, and Status ours.
	Note, Status string
	Link, Button link
}

type link struct{ Label, URL string }

type download struct {
	link
	Size string
}

func (d Delivery) sections() []*section {
	var sections []*section
	byEntitlement := map[string]*section{}
	linksToKeys := d.hasTooManyKeys()
	if linksToKeys {
		sections = append(sections, d.keyListSection())
	}
	for _, grant := range d.Holdings {
		if linksToKeys && grant.Key != nil {
			continue
		}
		s := byEntitlement[grant.EntitlementID]
		if s == nil {
			s = &section{Title: grant.Entitlement.Name}
			sections = append(sections, s)
			byEntitlement[grant.EntitlementID] = s
		}
		switch {
		case grant.AwaitsKey():
			s.Status = "Your key is being prepared, and will follow in another e-mail."
		case grant.AwaitsFiles():
			s.Status = "Your files are being prepared, and will follow in another e-mail."
		case digitalfiles.IsEmpty(grant):
			s.Status = "There are no files just now. They will be in your portal when the seller adds them."
		case grant.Key != nil:
			s.Keys = append(s.Keys, grant.Key.Text)
			s.KeyTerms = append(s.KeyTerms, keyTerms(grant, d.Rotated[grant.ID]))
			s.Note = licensekey.ConfigOf(grant.Entitlement).Message()
		case grant.Type == domain.TypeDigitalFiles:
			config := digitalfiles.ConfigOf(grant.Entitlement)
			s.Note = config.Instructions
			s.Link = link{Label: "Open the link", URL: config.ExternalURL}
			for _, file := range grant.Files {
				s.Downloads = append(s.Downloads, download{
					link{file.Name, d.DownloadURL(grant.Grant, file.ID)},
					words.Size(file.Size),
				})
			}
		case d.Integrations.Describe(grant.Type).Wording != integration.Wording{}:
			s.Note = grant.Entitlement.Description
			s.Status, s.Button = platformStep(grant, d.Integrations.Describe(grant.Type))
		default:
			s.Note, s.Status = grant.Entitlement.Description, "This is now active on your account."
		}
	}
	return sections
}

func (d Delivery) hasTooManyKeys() bool {
	keys := 0
	for _, grant := range d.Holdings {
		if grant.Key != nil {
			keys++
		}
	}
	return keys > domain.MaxKeysInMail
}

// keyListSection takes the place of all keys. The list needs a sign-in, since it would
// otherwise show a replaced key to anyone who still has the e-mail.
func (d Delivery) keyListSection() *section {
	status := fmt.Sprintf("You have more than %d keys, which is too many for an e-mail. ", domain.MaxKeysInMail) +
		"Sign in to your portal to see them, or to download them all as one file."
	if len(d.Rotated) > 0 {
		status += " Keys of this order have been replaced, and the old ones no longer work."
	}
	return &section{Title: "Your license keys", Status: status, Button: link{"See your keys", d.KeysURL}}
}

func keyTerms(grant domain.GrantDetails, rotated time.Time) string {
	terms := words.DeviceLimit(*grant.Key)
	if end := grant.Key.End(grant.Grant); end != nil {
		terms += ", until " + words.DateTime(*end)
	}
	if rotated.IsZero() {
		return terms + "."
	}
	return "Your old key stopped working on " + words.DateTime(rotated) +
		". Enter this one wherever you used it.\n" + terms + "."
}

// Text implements [Content].
func (d Delivery) Text() string {
	paragraphs := []string{d.greeting()}
	for _, s := range d.sections() {
		paragraphs = append(paragraphs, "== "+s.Title+" ==")
		for i, key := range s.Keys {
			paragraphs = append(paragraphs, key+"\n"+s.KeyTerms[i])
		}
		for _, file := range s.Downloads {
			paragraphs = append(paragraphs, fmt.Sprintf("%s (%s)\n%s", file.Label, file.Size, file.URL))
		}
		for _, text := range []string{s.Status, s.Button.URL, s.Note, s.Link.URL} {
			if text != "" {
				paragraphs = append(paragraphs, text)
			}
		}
	}
	return strings.Join(append(paragraphs, d.portalNote()+"\n"+d.PortalURL), "\n\n") + "\n"
}
