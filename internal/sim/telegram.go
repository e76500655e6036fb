package sim

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The ids of the simulated chat, as a supergroup and as a basic group.
const (
	TelegramChat       = "-1009000000001"
	TelegramBasicGroup = "-4000000001"

	telegramBot = "sample_bot"
)

// Telegram is one bot, an administrator of one chat.
type Telegram struct {
	Edge
	BotToken string
	// Members holds each person's status in the chat. Someone absent has left.
	Members map[string]string
	// Deleted holds the people who have deleted their account.
	Deleted map[string]bool
	// LookupFails makes getChatMember refuse valid users, as Telegram does from time to time.
	LookupFails bool
	// Basic makes the chat a basic group, until [Telegram.Upgrade].
	Basic bool
	// Powerless takes the bot's rights away.
	Powerless bool
	Webhook   string
	// OtherPoller is another program that polls, and so cuts every poll short.
	OtherPoller bool
	// Conflicts counts the polls that another poll cut short.
	Conflicts int

	links    map[string]JSON
	requests map[string]bool
	// lastMessages holds the bot's last message to each person who has started it, by their id.
	lastMessages map[string]string
	updates      []JSON
	allowed      []any
	// wake ends the waiting poll. Its value says whether another poll has taken over.
	wake chan bool
}

func telegramUser(who string) JSON {
	return JSON{
		"id":         int64(7000000001 + slices.Index(people, who)),
		"is_bot":     who == telegramBot,
		"first_name": who,
		"username":   who,
	}
}

// NewTelegram starts one.
func NewTelegram() *Telegram {
	t := &Telegram{
		BotToken:     "7000000000:" + newSecret(),
		Members:      map[string]string{Seller: "creator", telegramBot: "administrator"},
		Deleted:      map[string]bool{},
		links:        map[string]JSON{},
		requests:     map[string]bool{},
		lastMessages: map[string]string{},
	}
	t.start(func(w http.ResponseWriter) {
		_, response := telegramError(http.StatusTooManyRequests, "retry after 1")
		respond(w, http.StatusTooManyRequests, with(response, JSON{"parameters": JSON{"retry_after": 1}}))
	})
	t.api("POST /{bot}/{method}", func(r request) (int, any) { return t.serveMethod(r) })
	t.page("GET /join/{link}", func(w http.ResponseWriter, _ *http.Request) {
		show(w, screen{
			"Sample Lounge on Telegram",
			"An administrator must approve your request.",
			choices("Ask to join as", Ada, Ben),
		})
	})
	t.page("POST /join/{link}", t.askFromScreen)
	t.page("GET /"+telegramBot, func(w http.ResponseWriter, _ *http.Request) {
		show(w, screen{"Sample Bot on Telegram", "Press Start to talk to the bot.", choices("Start as", Ada, Ben)})
	})
	t.page("POST /"+telegramBot, func(w http.ResponseWriter, r *http.Request) {
		t.startBot(r.PostFormValue("choice"), r.URL.Query().Get("start"))
		show(w, screen{Title: "The bot is started"})
	})
	return t
}

func (t *Telegram) askFromScreen(w http.ResponseWriter, r *http.Request) {
	if t.ask(r.PostFormValue("choice"), t.URL+r.URL.Path) {
		show(w, screen{Title: "Your request is sent"})
	} else {
		show(w, screen{Title: "This link has expired"})
	}
}

// Credentials is what the merchant enters.
func (t *Telegram) Credentials() map[string]string { return map[string]string{"bot_token": t.BotToken} }

// Standing is someone's status in the chat, or "asking" while their request is open.
func (t *Telegram) Standing(who string) (standing string) {
	t.Do(func() {
		standing = cmp.Or(t.Members[who], "left")
		if t.requests[who] {
			standing = "asking"
		}
	})
	return standing
}

// Post sends a message to the chat.
func (t *Telegram) Post(who, message string) {
	t.Do(func() {
		t.send("message", JSON{"message_id": t.nextID(), "from": telegramUser(who), "text": message})
	})
}

// StartBot makes someone start the bot with a deep link's payload. It does not wait for the bot.
func (t *Telegram) StartBot(who, payload string) { t.Do(func() { t.startBot(who, payload) }) }

func (t *Telegram) startBot(who, payload string) {
	user := telegramUser(who)
	t.lastMessages[fmt.Sprint(user["id"])] = ""
	t.send("message", JSON{
		"message_id": t.nextID(),
		"from":       user,
		"chat":       JSON{"id": user["id"], "type": "private"},
		"text":       strings.TrimSpace("/start " + payload),
	})
}

// LastMessage returns the bot's reply to someone's last start command, or "".
func (t *Telegram) LastMessage(who string) (text string) {
	t.Do(func() { text = t.lastMessages[fmt.Sprint(telegramUser(who)["id"])] })
	return text
}

func (t *Telegram) sendMessage(userID, text string) (int, JSON) {
	if _, started := t.lastMessages[userID]; !started {
		return telegramError(http.StatusForbidden, "bot can't initiate conversation with a user")
	}
	t.lastMessages[userID] = text
	id, _ := strconv.ParseInt(userID, 10, 64)
	return telegramOK(JSON{
		"message_id": t.nextID(), "date": time.Now().Unix(), "chat": JSON{"id": id, "type": "private"}, "text": text,
	})
}

// Upgrade turns the basic group into a supergroup, which has a new id. The bot is not told.
func (t *Telegram) Upgrade() {
	t.Do(func() {
		t.Basic = false
		clear(t.links)
	})
}

// Ask has someone open an invite link, and reports whether it worked.
func (t *Telegram) Ask(who, link string) (worked bool) {
	t.Do(func() { worked = t.ask(who, link) })
	return worked
}

func (t *Telegram) ask(who, url string) bool {
	link := t.links[url]
	switch {
	case link == nil || link["is_revoked"] == true || t.Members[who] == "kicked":
		return false
	case t.Members[who] != "":
	case link["creates_join_request"] == true:
		t.requests[who] = true
		t.send("chat_join_request", JSON{
			"from": telegramUser(who), "user_chat_id": telegramUser(who)["id"], "invite_link": with(JSON{}, link),
		})
	default:
		t.Members[who] = "member"
	}
	return true
}

func (t *Telegram) chat() JSON {
	id := TelegramChat
	kind := "supergroup"
	if t.Basic {
		id = TelegramBasicGroup
		kind = "group"
	}
	number, _ := strconv.ParseInt(id, 10, 64)
	return JSON{"id": number, "type": kind, "title": "Sample Lounge"}
}

func (t *Telegram) send(kind string, content JSON) {
	if len(t.allowed) == 0 || slices.Contains(t.allowed, any(kind)) {
		t.updates = append(t.updates, JSON{
			"update_id": t.nextID(), kind: with(JSON{"chat": t.chat(), "date": time.Now().Unix()}, content),
		})
		t.endPoll(false)
	}
}

func (t *Telegram) endPoll(takenOver bool) {
	if t.wake != nil {
		t.wake <- takenOver
		t.wake = nil
	}
}

func telegramError(status int, description string) (int, JSON) {
	return status, JSON{
		"ok":          false,
		"error_code":  status,
		"description": strings.TrimSuffix(http.StatusText(status)+": "+description, ": "),
	}
}

func telegramOK(result any) (int, JSON) { return http.StatusOK, JSON{"ok": true, "result": result} }

func (t *Telegram) poll(r request) (int, JSON) {
	if t.Webhook != "" {
		return telegramError(http.StatusConflict,
			"can't use getUpdates method while webhook is active; use deleteWebhook to delete the webhook first")
	}
	if allowed, given := r.body["allowed_updates"].([]any); given {
		t.allowed = allowed
	}
	offset, _ := strconv.ParseInt(r.text("offset"), 10, 64)
	t.updates = slices.DeleteFunc(t.updates, func(update JSON) bool { return update["update_id"].(int64) < offset })
	t.endPoll(true)
	if seconds, _ := strconv.Atoi(r.text("timeout")); len(t.updates) == 0 {
		wake := make(chan bool, 1)
		takenOver := false
		t.wake = wake
		if t.OtherPoller {
			t.endPoll(true)
		}
		t.mu.Unlock()
		select {
		case takenOver = <-wake:
		case <-r.Context().Done():
		case <-time.After(time.Duration(seconds) * time.Second):
		}
		t.mu.Lock()
		if t.wake == wake {
			t.wake = nil
		}
		if takenOver {
			t.Conflicts++
			return telegramError(http.StatusConflict,
				"terminated by other getUpdates request; make sure that only one bot instance is running")
		}
	}
	return telegramOK(append([]JSON{}, t.updates[:min(len(t.updates), 100)]...))
}

func (t *Telegram) serveMethod(r request) (int, JSON) {
	method := r.PathValue("method")
	chatID := strconv.FormatInt(t.chat()["id"].(int64), 10)
	switch {
	case r.PathValue("bot") != "bot"+t.BotToken:
		return telegramError(http.StatusUnauthorized, "")
	case method == "getMe":
		return telegramOK(telegramUser(telegramBot))
	case method == "getWebhookInfo":
		return telegramOK(JSON{
			"url": t.Webhook, "has_custom_certificate": false, "pending_update_count": len(t.updates),
		})
	case method == "getUpdates":
		return t.poll(r)
	case method == "sendMessage":
		return t.sendMessage(r.text("chat_id"), r.text("text"))
	case r.text("chat_id") == TelegramBasicGroup && !t.Basic:
		status, response := telegramError(http.StatusBadRequest, "group chat was upgraded to a supergroup chat")
		return status, with(response, JSON{"parameters": JSON{"migrate_to_chat_id": t.chat()["id"]}})
	case r.text("chat_id") != chatID:
		return telegramError(http.StatusBadRequest, "chat not found")
	case t.Members[telegramBot] == "":
		return telegramError(http.StatusForbidden, "bot was kicked from the supergroup chat")
	case method == "getChat":
		gifts := fieldsOf(false, "unlimited_gifts limited_gifts unique_gifts premium_subscription gifts_from_channels")
		return telegramOK(with(t.chat(), JSON{
			"accent_color_id": 0, "max_reaction_count": 11, "accepted_gift_types": gifts,
		}))
	case method == "deleteMessage":
		return telegramOK(true)
	case strings.HasSuffix(method, "InviteLink"):
		return t.serveLink(method, r)
	}
	for _, who := range append([]string{telegramBot}, people...) {
		if strconv.FormatInt(telegramUser(who)["id"].(int64), 10) == r.text("user_id") {
			return t.serveMember(method, who)
		}
	}
	return telegramError(http.StatusBadRequest, "user not found")
}

func (t *Telegram) serveLink(method string, r request) (int, JSON) {
	link := t.links[r.text("invite_link")]
	switch {
	case t.Powerless:
		return telegramError(http.StatusBadRequest, "not enough rights to manage chat invite link")
	case method == "createChatInviteLink":
		url := t.URL + "/join/" + rand.Text()
		link = JSON{
			"invite_link": url, "name": r.text("name"), "creator": telegramUser(telegramBot),
			"creates_join_request": r.body["creates_join_request"] == true, "is_primary": false, "is_revoked": false,
		}
		t.links[url] = link
	case link == nil || (t.Contrary && link["is_revoked"] == true):
		return telegramError(http.StatusBadRequest, "INVITE_HASH_EXPIRED")
	default:
		link["is_revoked"] = true
	}
	return telegramOK(link)
}

func (t *Telegram) serveMember(method, who string) (int, JSON) {
	status := t.Members[who]
	switch {
	case t.Deleted[who] && (method != "getChatMember" || t.Contrary):
		return telegramError(http.StatusForbidden, "user is deactivated")
	case method == "getChatMember" && t.LookupFails && who != telegramBot:
		return telegramError(http.StatusBadRequest, "PARTICIPANT_ID_INVALID")
	case method == "getChatMember":
		return telegramOK(t.member(who))
	case t.Powerless:
		return telegramError(http.StatusBadRequest, "not enough rights to restrict/unrestrict chat member")
	case strings.HasSuffix(method, "JoinRequest"):
		if !t.requests[who] && t.Contrary && status == "member" {
			return telegramError(http.StatusBadRequest, "USER_ALREADY_PARTICIPANT")
		}
		if !t.requests[who] {
			return telegramError(http.StatusBadRequest, "HIDE_REQUESTER_MISSING")
		}
		delete(t.requests, who)
		if method == "approveChatJoinRequest" {
			t.Members[who] = "member"
		}
	case method != "banChatMember" && method != "unbanChatMember":
		return telegramError(http.StatusNotFound, "method not found")
	case status == "creator":
		return telegramError(http.StatusBadRequest, "can't remove chat owner")
	case status == "administrator":
		return telegramError(http.StatusBadRequest, "user is an administrator of the chat")
	case method == "unbanChatMember" && t.Basic:
		return telegramError(http.StatusBadRequest, "method is available for supergroup and channel chats only")
	case method == "banChatMember" && !t.Basic:
		t.Members[who] = "kicked"
	default:
		delete(t.Members, who)
	}
	return telegramOK(true)
}

func (t *Telegram) member(who string) JSON {
	member := JSON{"status": cmp.Or(t.Members[who], "left"), "user": telegramUser(who)}
	switch t.Members[who] {
	case "creator":
		member["is_anonymous"] = false
	case "kicked":
		member["until_date"] = 0
	case "administrator":
		with(member, fieldsOf(false, `can_be_edited is_anonymous can_manage_video_chats can_promote_members
			can_change_info can_post_stories can_edit_stories can_delete_stories`))
		const rights = "can_manage_chat can_delete_messages can_restrict_members can_invite_users"
		with(member, fieldsOf(!t.Powerless, rights))
	}
	return member
}
