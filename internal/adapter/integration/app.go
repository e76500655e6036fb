package integration

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// App is a business's app on a platform, with its credentials decrypted.
type App struct {
	// Credentials holds a value for each of [Guide.Credentials].
	Credentials map[string]string
	AppID       string
	AppName     string
	Places      []Place
	// CallbackURL is where consent screens return, and PageURL the Connections page.
	CallbackURL, PageURL string
	// ProofCode shows that whoever posts it somewhere can see the Connections page.
	ProofCode string
	Now       func() time.Time
	Records
}

// Records stores what an adapter needs apart from its receipts: quota uses and places.
type Records interface {
	// Uses returns when a quota was used in the last 24 hours, oldest first.
	Uses(ctx context.Context, quota string) ([]time.Time, error)
	// Use records one use of a quota.
	Use(ctx context.Context, quota string) error
	// RenewPlace refreshes a place's token, unless another job already has.
	RenewPlace(ctx context.Context, place Place, client oauthclient.Client) (oauthclient.Token, error)
	// MovePlace gives a place a new id. The old id is kept as its Ref, so settings that use it still work.
	MovePlace(ctx context.Context, oldID string, place Place) error
}

// Place is a server, repository, chat or workspace that the merchant has proved to control.
type Place struct {
	ID   string
	Name string
	// Kind says what it is, in the platform's words.
	Kind string
	// Ref is whatever else the adapter needs to reach it.
	Ref   string
	Token oauthclient.Token
}

// Place returns the place with an id.
func (a *App) Place(id string) (Place, bool) {
	if i := slices.IndexFunc(a.Places, func(p Place) bool { return p.ID == id }); i >= 0 {
		return a.Places[i], true
	}
	return Place{}, false
}

// PlaceOptions returns the places as the options of a select.
func (a *App) PlaceOptions() []Option {
	options := make([]Option, len(a.Places))
	for i, place := range a.Places {
		options[i] = Option{Value: place.ID, Label: place.Name}
	}
	return options
}

// Guide is the instructions that show a merchant how to connect a platform.
type Guide struct {
	// Create is how to make the app whose Credentials the page then asks for.
	Create      []Step
	Credentials []Credential
	// Places is the plural of what is connected, such as "servers", and Add how to add one.
	Places string
	Add    []Step
	// Install labels the button that begins an [Installer]'s flow.
	Install string
}

// Step is one instruction, with what to copy or open for it.
type Step struct {
	Text            string
	CopyLabel, Copy string
	LinkLabel, Link string
}

// Credential is one value of an app.
type Credential struct {
	Name, Label, Hint string
	// Secret ones are never shown again. Long ones span lines.
	Secret, Long bool
}

// Variable names the setting that may supply it.
func (c Credential) Variable(kind domain.IntegrationType) string {
	return "GRANTLINE_" + strings.ToUpper(string(kind)+"_"+c.Name)
}

// FormOptions holds the select options and warnings that a platform adds to the entitlement form.
type FormOptions struct {
	// Options turns each field that it names into a select.
	Options map[string][]Option
	// Warnings say what cannot work with these settings.
	Warnings []string
}
