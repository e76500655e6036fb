package telegram

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// linkName marks our links in the chat's list, and in the requests that they bring.
const linkName = "Grantline"

type receipt struct {
	// Link is the open invitation, if there is one, and LinkChat the id that the chat had then.
	Link     string `json:"link,omitempty"`
	LinkChat string `json:"link_chat,omitempty"`
	// Admitted is set once we may have let the account in. Someone who was there before never has it.
	Admitted bool `json:"admitted,omitempty"`
}

func paramsOf(o *integration.AccessRequest) params {
	return params{ChatID: json.Number(o.Target), UserID: json.Number(o.Account.ID)}
}

// Grant implements [integration.Platform]. It approves the account's request to
// join if there is one, and otherwise makes a link to ask by.
func (p *Platform) Grant(ctx context.Context, o *integration.AccessRequest) (integration.Result, error) {
	b, given := bot{p, o.Connection}, integration.DecodeConfig[receipt](o.Receipt)
	if o.Account.ID != "" {
		in, err := b.admit(ctx, o, &given)
		if err != nil {
			return integration.Result{}, err
		}
		if in {
			return integration.Result{Presence: domain.PresenceIn, URL: chatURL(o.Target)}, b.revokeLink(ctx, o, &given)
		}
	}
	if given.Link == "" || given.LinkChat != o.Target {
		var link inviteLink
		if err := b.call(ctx, "createChatInviteLink", params{ChatID: json.Number(o.Target), Name: linkName, CreatesJoinRequest: true}, &link); err != nil {
			return integration.Result{}, err
		}
		given.Link, given.LinkChat = link.URL, o.Target
	}
	return integration.Result{Presence: domain.PresenceInvited, URL: given.Link}, o.Save(ctx, given)
}

// chatURL opens a chat for its members. A basic group has no such link.
func chatURL(chatID string) string {
	if id, ok := strings.CutPrefix(chatID, "-100"); ok {
		return "https://t.me/c/" + id
	}
	return ""
}

func (b bot) admit(ctx context.Context, o *integration.AccessRequest, given *receipt) (in bool, err error) {
	found, err := b.member(ctx, o.Target, o.Account.ID)
	switch {
	case err != nil || found.isIn():
		return found.isIn(), err
	case found.Status == "kicked":
		return false, integration.Fail(integration.MerchantMustAct, "telegram_user_banned", "A moderator has banned the customer from the chat.",
			"Lift the ban in the chat’s settings if you wish, then retry.")
	}
	given.Admitted = true
	if err := o.Save(ctx, given); err != nil {
		return false, err
	}
	if err := b.call(ctx, "approveChatJoinRequest", paramsOf(o), nil); !errors.Is(err, errNoRequest) {
		return err == nil, err
	}
	found, err = b.member(ctx, o.Target, o.Account.ID)
	return found.isIn(), err
}

func (b bot) revokeLink(ctx context.Context, o *integration.AccessRequest, given *receipt) error {
	if given.Link != "" && given.LinkChat == o.Target {
		err := b.call(ctx, "revokeChatInviteLink", params{ChatID: json.Number(o.Target), InviteLink: given.Link}, nil)
		if err != nil && !errors.Is(err, errLinkGone) {
			return err
		}
	}
	given.Link, given.LinkChat = "", ""
	return o.Save(ctx, given)
}

// Remove implements [integration.Platform].
func (p *Platform) Remove(ctx context.Context, o *integration.AccessRequest) error {
	b, given := bot{p, o.Connection}, integration.DecodeConfig[receipt](o.Receipt)
	if len(o.Wanted) > 0 {
		return nil
	}
	if err := b.revokeLink(ctx, o, &given); err != nil || !given.Admitted {
		return err
	}
	found, err := b.member(ctx, o.Target, o.Account.ID)
	// An unban removes a member and lets them return later. It would also lift a
	// moderator's ban, so it is only for someone who is in.
	if err == nil && found.isIn() {
		method := "unbanChatMember"
		if place, _ := o.Place(o.Target); place.Kind == kindBasicGroup {
			method = "banChatMember"
		}
		err = b.call(ctx, method, paramsOf(o), nil)
	}
	if err != nil {
		return err
	}
	return o.Save(ctx, receipt{})
}

// Verify implements [integration.Platform].
func (p *Platform) Verify(ctx context.Context, o *integration.AccessRequest) (domain.Presence, error) {
	b := bot{p, o.Connection}
	found, err := b.member(ctx, o.Target, o.Account.ID)
	switch {
	case err != nil:
		return "", err
	case found.isIn():
		return domain.PresenceIn, nil
	case found.Status != "kicked" && integration.DecodeConfig[receipt](o.Receipt).Link != "":
		return domain.PresenceInvited, nil
	}
	// The answer can be trusted only while the bot is an administrator.
	me, err := b.member(ctx, o.Target, o.AppID)
	switch {
	case err != nil:
		return "", err
	case !me.isAdmin():
		return "", errNoRights
	case found.Status == "kicked" && integration.DecodeConfig[integration.Drift](o.Config).Repairs():
		// No repair may lift a moderator's ban.
		return domain.PresenceLapsed, nil
	}
	return domain.PresenceOut, nil
}
