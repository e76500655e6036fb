package integration

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// App is a business's app on a platform, in readable form.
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

// Records is what an adapter may keep beside its receipts.
type Records interface {
	// Uses returns when a quota was used in the last 24 hours, oldest first.
	Uses(ctx context.Context, quota string) ([]time.Time, error)
	Use(ctx context.Context, quota string) error
	// RenewPlace refreshes a place's token, unless another job already has.
	RenewPlace(ctx context.Context, place Place, app oauthclient.Client) (oauthclient.Token, error)
	// MovePlace follows a place to a new id. The old one goes on naming it, as the Ref.
	MovePlace(ctx context.Context, oldID string, place Place) error
}

// Place is somewhere that the merchant has proved to control.
type Place struct {
	ID   string
	Name string
	// Kind says what it is, in the platform's words.
	Kind string
	// Ref is whatever else the adapter needs to reach it.
	Ref   string
	Token oauthclient.Token
}

// Place finds one by id.
func (c *App) Place(id string) (Place, bool) {
	if i := slices.IndexFunc(c.Places, func(p Place) bool { return p.ID == id }); i >= 0 {
		return c.Places[i], true
	}
	return Place{}, false
}

// PlaceOptions offers the places in a picker.
func (c *App) PlaceOptions() []Option {
	options := make([]Option, len(c.Places))
	for i, place := range c.Places {
		options[i] = Option{Value: place.ID, Label: place.Name}
	}
	return options
}

// Guide takes a merchant through connecting.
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

// Picks is what a platform adds to the entitlement form.
type Picks struct {
	// Options turns the fields that it names into pickers.
	Options map[string][]Option
	// Warnings tell of what cannot work with these settings.
	Warnings []string
}

// Installer is a platform where the merchant proves control by OAuth.
type Installer interface {
	Install(conn *App) oauthclient.Client
	// Installed returns the places that the consent proves the merchant to control.
	Installed(ctx context.Context, conn *App, reply oauthclient.Reply) ([]Place, error)
}

// Listener is a platform that must be polled, and where a customer becomes
// known only by asking to be let in, or by greeting the app.
type Listener interface {
	// Listen waits for news after cursor. The news comes again until a later
	// call passes the cursor that came with it.
	Listen(ctx context.Context, conn *App, cursor string) ([]Update, error)
	// TurnAway refuses someone whom no grant lets in.
	TurnAway(ctx context.Context, conn *App, knock JoinRequest) error
	// GreetingURL opens a talk with the app that begins with a [BotMessage] of that code. It makes no outside call.
	GreetingURL(invitationURL, appName, code string) string
	// Reply answers a greeting.
	Reply(ctx context.Context, conn *App, to Account, text string) error
}

// Update is one thing that a [Listener] heard. At most one of its parts is set.
type Update struct {
	Cursor      string
	JoinRequest *JoinRequest
	BotMessage  *BotMessage
	Proof       *OwnershipProof
	Moved       *PlaceMove
	// Changed is a target where the app's own rights have changed.
	Changed string
}

// JoinRequest is someone asking to be let in by an invitation of ours.
type JoinRequest struct {
	Target  string
	URL     string
	Account Account
}

// BotMessage is someone opening a talk with the app. It is how a customer who is
// inside already, and so never knocks, becomes known. Code may be empty.
type BotMessage struct {
	Code    string
	Account Account
}

// OwnershipProof is a [App.ProofCode] posted by someone who controls the place.
type OwnershipProof struct {
	Code  string
	Place Place
}

// PlaceMove is a place taking a new id.
type PlaceMove struct {
	OldID string
	Place Place
}
