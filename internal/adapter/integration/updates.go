package integration

import (
	"context"
)

// UpdatePoller is a platform that must be polled for updates. A customer's account
// becomes known only through a [JoinRequest] or a [BotMessage].
type UpdatePoller interface {
	// PollUpdates waits for updates after cursor. An update is returned again until
	// a later call passes the cursor that came with it.
	PollUpdates(ctx context.Context, app *App, cursor string) ([]Update, error)
	// DeclineJoinRequest refuses someone whom no grant lets in.
	DeclineJoinRequest(ctx context.Context, app *App, request JoinRequest) error
	// BotLinkURL returns a link that opens a chat with the bot and sends it a
	// [BotMessage] with that code. It makes no outside call.
	BotLinkURL(invitationURL, appName, code string) string
	// SendMessage replies to a [BotMessage].
	SendMessage(ctx context.Context, app *App, to Account, text string) error
}

// Update is one event from a [UpdatePoller]. Apart from Cursor, at most one field is set.
type Update struct {
	Cursor      string
	JoinRequest *JoinRequest
	BotMessage  *BotMessage
	Proof       *OwnershipProof
	Moved       *PlaceMove
	// Changed is a target where the app's own rights have changed.
	Changed string
}

// JoinRequest is a request to join a target through one of our invitations.
type JoinRequest struct {
	Target  string
	URL     string
	Account Account
}

// BotMessage is the message that starts a chat with the bot. It links the account of a
// customer who is already a member, and so sends no join request. Code may be empty.
type BotMessage struct {
	Code    string
	Account Account
}

// OwnershipProof is a [App.ProofCode] posted by someone who controls the place.
type OwnershipProof struct {
	Code  string
	Place Place
}

// PlaceMove reports that a place has a new id.
type PlaceMove struct {
	OldID string
	Place Place
}
