package integration

import (
	"context"
	"encoding/json"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// Platform is an integration that gives and takes access on an outside
// service. Its methods are called outside any transaction, one at a time for an
// account, and may be repeated after a lost reply: each must bring the platform
// to the wanted state from whatever state it finds.
//
// It may also be a [Consenter], an [Installer], a [Prober], a [Surveyor] or a [Listener].
type Platform interface {
	Integration
	// Guide is the Connections page. It makes no outside call.
	Guide(conn *App) Guide
	// Check tests the credentials, and fills in the connection's AppID and AppName.
	Check(ctx context.Context, conn *App) error
	// Target names what settings give access to. It refuses settings that name
	// no place of the connection. It makes no outside call.
	Target(conn *App, config json.RawMessage) (string, domain.Problems)
	// Pick fills the entitlement form for settings that may be incomplete.
	Pick(ctx context.Context, conn *App, config json.RawMessage) (Picks, error)

	// Grant gives the account what order.Config calls for. Before it changes
	// anything it saves a receipt of what was there.
	Grant(ctx context.Context, order *AccessRequest) (Result, error)
	// Remove takes back what the receipt records and order.Wanted no longer calls
	// for, and nothing that the account had before. Finding it gone is success.
	Remove(ctx context.Context, order *AccessRequest) error
	// Verify reports whether the account has what order.Config calls for.
	// Anything short of a definite answer is an error, never PresenceOut.
	Verify(ctx context.Context, order *AccessRequest) (domain.Presence, error)
}

// Consenter is a platform whose customers link an account by OAuth.
type Consenter interface {
	Consent(conn *App) oauthclient.Client
	// Identify says whose consent it was. A token left out of the answer is not kept.
	Identify(ctx context.Context, conn *App, reply oauthclient.Reply) (Account, error)
}

// Prober is a platform that must be asked whether settings can ever work.
type Prober interface {
	// Probe returns what no change of rights would mend. What one would is a warning of Pick.
	Probe(ctx context.Context, conn *App, config json.RawMessage) (domain.Problems, error)
}

// Surveyor is a platform that can list a target's members in bulk.
type Surveyor interface {
	// Survey returns a test of who has access, from at most the given number of
	// calls. Whoever fails it is then verified singly.
	Survey(ctx context.Context, conn *App, target string, calls int) (func(accountID string, config json.RawMessage) bool, error)
}

// Linker is an integration that delivers by a link of ours, which leads to its own.
type Linker interface {
	// Link is where these settings lead, or "" if they deliver some other way.
	Link(config json.RawMessage) string
}

// Wording is what customers read about a type that has a platform or a link.
type Wording struct {
	// Accept is the sentence above the button that asks for consent.
	Accept string
	// Open labels the button that leads to what was delivered.
	Open string
	// Linked explains the grant's own link, Invited an open invitation, and In access that is in place.
	Linked, Invited, In string
	// Lapsed explains how to get back in, and Renew labels the button that does it.
	Lapsed, Renew string
}

// Account is a customer on a platform.
type Account struct {
	// ID is empty while nobody has used the invitation of a [Listener].
	ID    string
	Name  string
	Token oauthclient.Token
	// LinkedAt tells one consent from the next.
	LinkedAt time.Time
}

// AccessRequest is one account's access to one target.
type AccessRequest struct {
	*Connection
	Target  string
	Account Account
	// Config is the settings of the grant in hand. Remove has none.
	Config json.RawMessage
	// Wanted is the settings of every live grant of this account at this target.
	Wanted []json.RawMessage
	// Presence is what was seen last.
	Presence domain.Presence
	// Repair is set when drift, and not the customer, is the cause of a Grant.
	Repair bool
	// Receipt is what was last saved, or nil.
	Receipt json.RawMessage

	// SaveReceipt stores a receipt for good. Use [AccessRequest.Save].
	SaveReceipt func(ctx context.Context, receipt json.RawMessage) error
	// SaveToken replaces the account's token. The zero token discards it.
	SaveToken func(ctx context.Context, token oauthclient.Token) error
}

// Save stores a receipt, even if ctx has just ended.
func (o *AccessRequest) Save(ctx context.Context, receipt any) error {
	encoded, err := json.Marshal(receipt)
	if err != nil || string(encoded) == string(o.Receipt) {
		return err
	}
	if err := o.SaveReceipt(context.WithoutCancel(ctx), encoded); err != nil {
		return err
	}
	o.Receipt = encoded
	return nil
}

// RenewToken refreshes the account's token and stores the new pair.
func (o *AccessRequest) RenewToken(ctx context.Context, app oauthclient.Client) error {
	token, err := app.Renew(ctx, o.Account.Token)
	if err != nil {
		return TokenFailure(err, ErrConsentNeeded)
	}
	o.Account.Token = token
	return o.SaveToken(context.WithoutCancel(ctx), token)
}

// Result is where a successful Grant leaves the account.
type Result struct {
	Presence domain.Presence
	// URL is where the customer goes next.
	URL string
}

// Drift is the setting that every platform which can see drift embeds.
type Drift struct {
	OnDrift string `json:"on_drift,omitempty" enum:"revoke,repair" doc:"What to do when the access is found removed on the platform."`
}

// Repairs reports whether drift is put right, where the default is to revoke.
func (d Drift) Repairs() bool { return d.OnDrift == "repair" }

// Check judges the setting.
func (d Drift) Check(p *domain.Problems) {
	if d.OnDrift != "" && d.OnDrift != "revoke" && !d.Repairs() {
		p.Add("on_drift", "Use revoke or repair.")
	}
}

// DriftField edits [Drift].
var DriftField = Field{
	Name: "on_drift", Label: "If the access disappears while they are paying", Kind: FieldChoice,
	Options: []Option{
		{Value: "revoke", Label: "Revoke the grant", Hint: "Someone removed it on purpose. It stays revoked until you restore it."},
		{Value: "repair", Label: "Give it back", Hint: "The next hourly check puts it right."},
	},
}
