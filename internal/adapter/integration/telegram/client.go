package telegram

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// user is a Telegram account. Its id needs 64 bits, and is kept as text.
type user struct {
	ID        json.Number `json:"id"`
	Username  string      `json:"username"`
	FirstName string      `json:"first_name"`
}

func (u user) account() integration.Account {
	if u.Username != "" {
		return integration.Account{ID: u.ID.String(), Name: "@" + u.Username}
	}
	return integration.Account{ID: u.ID.String(), Name: u.FirstName}
}

type chat struct {
	ID       json.Number `json:"id"`
	Type     string      `json:"type"`
	Title    string      `json:"title"`
	Username string      `json:"username"`
}

const (
	kindBasicGroup = "Basic group"
	kindGroup      = "Group"
)

func (c chat) place() integration.Place {
	kinds := map[string]string{"group": kindBasicGroup, "supergroup": kindGroup, "channel": "Channel"}
	return integration.Place{ID: c.ID.String(), Name: c.Title, Kind: kinds[c.Type]}
}

type member struct {
	Status      string `json:"status"`
	IsMember    bool   `json:"is_member"`
	CanInvite   bool   `json:"can_invite_users"`
	CanRestrict bool   `json:"can_restrict_members"`
}

func (m member) isAdmin() bool { return m.Status == "creator" || m.Status == "administrator" }

func (m member) isIn() bool { return m.isAdmin() || m.Status == "member" || m.IsMember }

type inviteLink struct {
	URL     string `json:"invite_link"`
	Name    string `json:"name"`
	Creator user   `json:"creator"`
}

// params holds the parameters of all the Bot API methods that we call.
type params struct {
	ChatID             json.Number `json:"chat_id,omitempty"`
	UserID             json.Number `json:"user_id,omitempty"`
	MessageID          int64       `json:"message_id,omitempty"`
	Name               string      `json:"name,omitempty"`
	Text               string      `json:"text,omitempty"`
	InviteLink         string      `json:"invite_link,omitempty"`
	CreatesJoinRequest bool        `json:"creates_join_request,omitempty"`
	Offset             json.Number `json:"offset,omitempty"`
	Timeout            int         `json:"timeout,omitempty"`
	AllowedUpdates     []string    `json:"allowed_updates,omitempty"`
}

// The errors that callers match with errors.Is.
var (
	errToken = integration.Fail(integration.Broken, "telegram_token_refused", "Telegram refuses the bot token.",
		"Get it from BotFather and enter it again.")
	errWebhook = integration.Fail(integration.Broken, "telegram_webhook_set",
		"Another program receives this bot’s updates by webhook.",
		"Use a bot of its own, or delete that webhook.")
	errOtherPoller = integration.Fail(integration.MerchantMustAct, "telegram_bot_shared",
		"Another program is reading this bot’s updates, so requests to join can be missed.",
		"Stop that program, or use a bot of its own.")
	errNoRights = integration.Fail(integration.MerchantMustAct, "telegram_permission_denied",
		"The bot lacks the right to invite or to ban users in the chat.",
		"Make it an administrator with both rights, then retry.")
	errNoChat = integration.Fail(integration.MerchantMustAct, "telegram_chat_missing",
		"The bot is no longer in the chat.",
		"Add it again as an administrator, then retry.")
	errUserDeleted = integration.Fail(integration.CustomerMustAct, "telegram_user_deleted",
		"The customer’s Telegram account has been deleted.",
		"This Telegram account has been deleted. Use another account to get a new link.")
	errCannotMessage = errors.New("the user has blocked the bot, or has not started it")
	errNoRequest     = errors.New("there is no open join request")
	errLinkGone      = errors.New("the invite link is already gone")
	// errUnknownUser is sometimes returned for valid users too, so it does not prove that one is gone.
	errUnknownUser = integration.Fail(integration.RetryLater, "telegram_user_unknown",
		"Telegram cannot find the customer’s account just now.", "")
)

var errorsByText = []struct {
	text string
	err  error
}{
	{"not enough rights", errNoRights},
	{"CHAT_ADMIN_REQUIRED", errNoRights},
	{"member list is inaccessible", errNoRights},
	{"chat not found", errNoChat},
	{"user is deactivated", errUserDeleted},
	{"bot was blocked by the user", errCannotMessage},
	{"bot can't initiate conversation", errCannotMessage},
	{"webhook is active", errWebhook},
	{"terminated by other getUpdates", errOtherPoller},
	{"HIDE_REQUESTER_MISSING", errNoRequest},
	{"USER_ALREADY_PARTICIPANT", errNoRequest},
	{"INVITE_HASH_EXPIRED", errLinkGone},
	{"PARTICIPANT_ID_INVALID", errUnknownUser},
	{"user not found", errUnknownUser},
	{"member not found", errUnknownUser},
}

type bot struct {
	*Platform
	app *integration.App
}

func (b bot) call(ctx context.Context, method string, p params, out any) error {
	token := b.app.Credentials["bot_token"]
	if err := b.limiter.Wait(ctx, token); err != nil {
		return err
	}
	request := integration.Request{Method: http.MethodPost, URL: b.base + "/bot" + token + "/" + method, Body: p}
	if p.Timeout > 0 {
		request.Timeout = time.Duration(p.Timeout+15) * time.Second
	}
	response, err := integration.Call(ctx, request)
	if err != nil {
		return err
	}
	reply := struct {
		Result      any    `json:"result"`
		Description string `json:"description"`
		Parameters  struct {
			RetryAfter int         `json:"retry_after"`
			MigrateTo  json.Number `json:"migrate_to_chat_id"`
		} `json:"parameters"`
	}{Result: out}
	if err := response.Decode(&reply); response.OK() {
		return err
	}
	for _, known := range errorsByText {
		if strings.Contains(reply.Description, known.text) {
			return known.err
		}
	}
	switch {
	case response.Status == http.StatusTooManyRequests:
		return integration.Throttle("Telegram", time.Duration(max(reply.Parameters.RetryAfter, 1))*time.Second)
	case reply.Parameters.MigrateTo != "":
		return b.recordNewChatID(ctx, p.ChatID.String(), reply.Parameters.MigrateTo.String())
	case response.Status == http.StatusUnauthorized:
		return errToken
	case response.Status == http.StatusForbidden:
		return errNoChat
	case response.Status == http.StatusBadRequest:
		return integration.Fail(integration.Permanent, "telegram_refused",
			"Telegram refused: "+strings.TrimPrefix(reply.Description, "Bad Request: ")+".",
			"Look at the customer and the bot in the chat’s settings, then retry.")
	default:
		return fmt.Errorf("telegram answered %d to %s: %s", response.Status, method, reply.Description)
	}
}

// recordNewChatID stores the id of a group that has become a supergroup. Its error makes the job run again.
func (b bot) recordNewChatID(ctx context.Context, oldID, newID string) error {
	if old, ok := b.app.Place(oldID); ok {
		moved := integration.Place{ID: newID, Name: old.Name, Kind: kindGroup}
		if err := b.app.MovePlace(ctx, oldID, moved); err != nil {
			return err
		}
	}
	return integration.ErrUnfinished
}

func (b bot) member(ctx context.Context, chatID, userID string) (found member, err error) {
	err = b.call(ctx, "getChatMember", params{ChatID: json.Number(chatID), UserID: json.Number(userID)}, &found)
	if err == nil && found.Status == "" {
		err = errUnknownUser
	}
	return found, err
}
