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
// It may also be a [CustomerOAuth], an [Installer], a [ConfigValidator], a
// [MemberLister], a [NameResolver] or a [UpdatePoller].
type Platform interface {
	Integration
	// Guide returns the instructions for the Connections page. It makes no outside call.
	Guide(app *App) Guide
	// Check tests the credentials, and fills in the app's AppID and AppName.
	Check(ctx context.Context, app *App) error
	// Target returns the id of what the settings give access to. It refuses settings
	// that name none of the app's places. It makes no outside call.
	Target(app *App, config json.RawMessage) (string, domain.Problems)
	// Pick returns the entitlement form's options and warnings. The settings may be incomplete.
	Pick(ctx context.Context, app *App, config json.RawMessage) (FormOptions, error)

	// Grant gives the account the access that req.Config describes. Before it changes
	// anything it saves a receipt of what was there.
	Grant(ctx context.Context, req *AccessRequest) (Result, error)
	// Remove takes back what the receipt records and req.Wanted no longer needs, and
	// nothing that the account had before. It succeeds if the access is already gone.
	Remove(ctx context.Context, req *AccessRequest) error
	// Verify reports whether the account has the access that req.Config describes. It returns
	// PresenceOut only when the platform confirms that the access is gone, and an error when unsure.
	// A [CustomerMustAct] failure fails the grant, until the customer acts.
	Verify(ctx context.Context, req *AccessRequest) (domain.Presence, error)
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
	// ID is empty while nobody has used the invitation of a [UpdatePoller].
	ID    string
	Name  string
	Token oauthclient.Token
	// LinkedAt distinguishes one consent from the next.
	LinkedAt time.Time
}

// AccessRequest is one account's access to one target.
type AccessRequest struct {
	*Connection
	Target  string
	Account Account
	// Config is the settings of the grant being delivered or verified. It is nil for Remove.
	Config json.RawMessage
	// Wanted is the settings of every live grant of this account at this target.
	Wanted []json.RawMessage
	// Presence is the last one that was recorded.
	Presence domain.Presence
	// Repair is set when Grant is called to repair drift, and not at the customer's request.
	Repair bool
	// Receipt is what was last saved, or nil.
	Receipt json.RawMessage

	// SaveReceipt writes a receipt to the database. Adapters call [AccessRequest.Save] instead.
	SaveReceipt func(ctx context.Context, receipt json.RawMessage) error
	// SaveToken replaces the account's token. The zero token discards it.
	SaveToken func(ctx context.Context, token oauthclient.Token) error
	// RedeliverAt has the account's live grants at other targets delivered again after this call.
	// Remove calls it before a change that also takes their access away, so that this is not seen as drift.
	RedeliverAt func(ctx context.Context, targets []string) error
}

// Save stores a receipt, even if ctx has just ended.
func (r *AccessRequest) Save(ctx context.Context, receipt any) error {
	encoded, err := json.Marshal(receipt)
	if err != nil {
		return err
	}
	if string(encoded) == string(r.Receipt) {
		return nil
	}
	if err := r.SaveReceipt(context.WithoutCancel(ctx), encoded); err != nil {
		return err
	}
	r.Receipt = encoded
	return nil
}

// RenewToken refreshes the account's token and stores the new pair.
func (r *AccessRequest) RenewToken(ctx context.Context, client oauthclient.Client) error {
	token, err := client.Renew(ctx, r.Account.Token)
	if err != nil {
		return TokenFailure(err, ErrConsentNeeded)
	}
	r.Account.Token = token
	return r.SaveToken(context.WithoutCancel(ctx), token)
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

// Repairs reports whether lost access is given back. The default is to revoke the grant.
func (d Drift) Repairs() bool { return d.OnDrift == "repair" }

// Check validates the setting.
func (d Drift) Check(p *domain.Problems) {
	if d.OnDrift != "" && d.OnDrift != "revoke" && !d.Repairs() {
		p.Add("on_drift", "Use revoke or repair.")
	}
}

// DriftField edits [Drift].
var DriftField = Field{
	Name: "on_drift", Label: "If the access disappears while they are paying", Kind: FieldChoice,
	Options: []Option{
		{
			Value: "revoke",
			Label: "Revoke the grant",
			Hint:  "Someone removed it on purpose. It stays revoked until you restore it.",
		},
		{Value: "repair", Label: "Give it back", Hint: "The next hourly check puts it right."},
	},
}
