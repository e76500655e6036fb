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

// Listen implements [integration.Listener].
func (p *Platform) Listen(ctx context.Context, conn *integration.App, cursor string) ([]integration.Update, error) {
	b := bot{p, conn}
	var updates []update
	if err := b.call(ctx, "getUpdates", params{Offset: json.Number(cursor), Timeout: pollSeconds, AllowedUpdates: allowedUpdates}, &updates); err != nil {
		return nil, err
	}
	var heard []integration.Update
	for i, u := range updates {
		var news integration.Update
		switch posted, request := cmp.Or(u.Message, u.ChannelPost), u.JoinRequest; {
		case request != nil && request.Link.Creator.ID.String() == conn.AppID && request.Link.Name == linkName:
			news.JoinRequest = &integration.JoinRequest{Target: request.Chat.ID.String(), URL: request.Link.URL, Account: request.From.account()}
		case posted != nil && posted.Chat.Type == "private":
			if match := startCommand.FindStringSubmatch(posted.Text); match != nil {
				news.BotMessage = &integration.BotMessage{Code: match[1], Account: posted.From.account()}
			}
		case u.MyRights != nil:
			news.Changed = u.MyRights.Chat.ID.String()
		case posted != nil && posted.MigrateTo != "":
			news.Moved = &integration.PlaceMove{OldID: posted.Chat.ID.String(), Place: integration.Place{ID: posted.MigrateTo.String(), Name: posted.Chat.Title, Kind: kindGroup}}
		case posted != nil:
			var err error
			if news.Proof, err = b.proof(ctx, *posted); err != nil {
				return nil, err
			}
		}
		// A busy chat's talk only moves the cursor, once for the batch.
		if news != (integration.Update{}) || i == len(updates)-1 {
			news.Cursor = strconv.FormatInt(u.ID+1, 10)
			heard = append(heard, news)
		}
	}
	return heard, nil
}

var (
	connectCommand = regexp.MustCompile(`^/connect(?:@\w+)?\s+(\w{1,64})\s*$`)
	startCommand   = regexp.MustCompile(`^/start(?: ([\w-]{1,64}))?$`)
)

// proof returns nil unless the message is the connect command, from someone who runs the chat.
func (b bot) proof(ctx context.Context, m message) (*integration.OwnershipProof, error) {
	match := connectCommand.FindStringSubmatch(m.Text)
	if match == nil {
		return nil, nil
	}
	// Only administrators can post as the chat itself.
	if m.SenderChat.ID != m.Chat.ID {
		sender, err := b.member(ctx, m.Chat.ID.String(), m.From.ID.String())
		if outcome := integration.FailureOf(err).Kind; err != nil && !errors.Is(err, errUnknown) && outcome <= integration.Throttled {
			return nil, err
		}
		if !sender.isAdmin() {
			return nil, nil
		}
	}
	// The bot may lack the right to tidy it away, which does no harm.
	_ = b.call(ctx, "deleteMessage", params{ChatID: m.Chat.ID, MessageID: m.ID}, nil)
	return &integration.OwnershipProof{Code: match[1], Place: m.Chat.place()}, nil
}

// TurnAway implements [integration.Listener].
func (p *Platform) TurnAway(ctx context.Context, conn *integration.App, knock integration.JoinRequest) error {
	err := bot{p, conn}.call(ctx, "declineChatJoinRequest", params{ChatID: json.Number(knock.Target), UserID: json.Number(knock.Account.ID)}, nil)
	if errors.Is(err, errNoRequest) {
		return nil
	}
	return err
}

// GreetingURL implements [integration.Listener]. A bot is on the same host as its invitations.
func (*Platform) GreetingURL(invitationURL, appName, code string) string {
	link, err := url.Parse(invitationURL)
	if err != nil {
		return ""
	}
	link.Path, link.RawPath, link.RawQuery = "/"+appName, "", "start="+code
	return link.String()
}

// Reply implements [integration.Listener]. A private chat has its user's id.
func (p *Platform) Reply(ctx context.Context, conn *integration.App, to integration.Account, text string) error {
	return bot{p, conn}.call(ctx, "sendMessage", params{ChatID: json.Number(to.ID), Text: text}, nil)
}
