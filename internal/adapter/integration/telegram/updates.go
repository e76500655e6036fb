package telegram

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"regexp"
	"strconv"

	"github.com/grantline/grantline/internal/adapter/integration"
)

const pollSeconds = 25

type message struct {
	ID         int64       `json:"message_id"`
	Chat       chat        `json:"chat"`
	From       user        `json:"from"`
	SenderChat chat        `json:"sender_chat"`
	Text       string      `json:"text"`
	MigrateTo  json.Number `json:"migrate_to_chat_id"`
}

type update struct {
	ID          int64    `json:"update_id"`
	Message     *message `json:"message"`
	ChannelPost *message `json:"channel_post"`
	JoinRequest *struct {
		Chat chat       `json:"chat"`
		From user       `json:"from"`
		Link inviteLink `json:"invite_link"`
	} `json:"chat_join_request"`
	MyRights *struct {
		Chat chat `json:"chat"`
	} `json:"my_chat_member"`
}

// allowedUpdates is always sent, since leaving it out keeps whatever was set last.
var allowedUpdates = []string{"chat_join_request", "my_chat_member", "message", "channel_post"}

// PollUpdates implements [integration.UpdatePoller].
func (p *Platform) PollUpdates(ctx context.Context, app *integration.App, cursor string) ([]integration.Update, error) {
	b := bot{p, app}
	var updates []update
	poll := params{Offset: json.Number(cursor), Timeout: pollSeconds, AllowedUpdates: allowedUpdates}
	if err := b.call(ctx, "getUpdates", poll, &updates); err != nil {
		return nil, err
	}
	var results []integration.Update
	for i, u := range updates {
		var result integration.Update
		posted := cmp.Or(u.Message, u.ChannelPost)
		request := u.JoinRequest
		switch {
		case request != nil && request.Link.Creator.ID.String() == app.AppID && request.Link.Name == linkName:
			result.JoinRequest = &integration.JoinRequest{
				Target: request.Chat.ID.String(), URL: request.Link.URL, Account: request.From.account(),
			}
		case posted != nil && posted.Chat.Type == "private":
			if match := startCommand.FindStringSubmatch(posted.Text); match != nil {
				result.BotMessage = &integration.BotMessage{Code: match[1], Account: posted.From.account()}
			}
		case u.MyRights != nil:
			result.Changed = u.MyRights.Chat.ID.String()
		case posted != nil && posted.MigrateTo != "":
			result.Moved = &integration.PlaceMove{
				OldID: posted.Chat.ID.String(),
				Place: integration.Place{ID: posted.MigrateTo.String(), Name: posted.Chat.Title, Kind: kindGroup},
			}
		case posted != nil:
			var err error
			result.Proof, err = b.readProof(ctx, *posted)
			if err != nil {
				return nil, err
			}
		}
		// Ordinary messages only move the cursor, once for the whole batch.
		if result != (integration.Update{}) || i == len(updates)-1 {
			result.Cursor = strconv.FormatInt(u.ID+1, 10)
			results = append(results, result)
		}
	}
	return results, nil
}

var (
	connectCommand = regexp.MustCompile(`^/connect(?:@\w+)?\s+(\w{1,64})\s*$`)
	startCommand   = regexp.MustCompile(`^/start(?: ([\w-]{1,64}))?$`)
)

// readProof returns nil unless the message is the connect command, sent by an administrator of the chat.
func (b bot) readProof(ctx context.Context, m message) (*integration.OwnershipProof, error) {
	match := connectCommand.FindStringSubmatch(m.Text)
	if match == nil {
		return nil, nil
	}
	// Only administrators can post as the chat itself.
	if m.SenderChat.ID != m.Chat.ID {
		sender, err := b.member(ctx, m.Chat.ID.String(), m.From.ID.String())
		isTemporary := integration.FailureOf(err).Kind <= integration.Throttled
		if err != nil && !errors.Is(err, errUnknownUser) && isTemporary {
			return nil, err
		}
		if !sender.isAdmin() {
			return nil, nil
		}
	}
	// The bot may lack the right to delete the message, which does no harm.
	_ = b.call(ctx, "deleteMessage", params{ChatID: m.Chat.ID, MessageID: m.ID}, nil)
	return &integration.OwnershipProof{Code: match[1], Place: m.Chat.place()}, nil
}

// DeclineJoinRequest implements [integration.UpdatePoller].
func (p *Platform) DeclineJoinRequest(
	ctx context.Context, app *integration.App, request integration.JoinRequest,
) error {
	decline := params{ChatID: json.Number(request.Target), UserID: json.Number(request.Account.ID)}
	err := bot{p, app}.call(ctx, "declineChatJoinRequest", decline, nil)
	if errors.Is(err, errNoRequest) || errors.Is(err, errUserDeleted) {
		return nil
	}
	return err
}

// BotLinkURL implements [integration.UpdatePoller]. A bot is on the same host as its invitations.
func (*Platform) BotLinkURL(invitationURL, appName, code string) string {
	link, err := url.Parse(invitationURL)
	if err != nil {
		return ""
	}
	link.Path = "/" + appName
	link.RawPath = ""
	link.RawQuery = "start=" + code
	return link.String()
}

// SendMessage implements [integration.UpdatePoller]. The id of a private chat is that of its user.
func (p *Platform) SendMessage(ctx context.Context, app *integration.App, to integration.Account, text string) error {
	return bot{p, app}.call(ctx, "sendMessage", params{ChatID: json.Number(to.ID), Text: text}, nil)
}
