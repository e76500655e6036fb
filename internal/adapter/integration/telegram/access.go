package telegram

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// linkName identifies our invite links, in the chat's list and in join requests.
const linkName = "Grantline"

type receipt struct {
	// Link is the open invitation, if there is one, and LinkChat the id that the chat had then.
	Link     string `json:"link,omitempty"`
	LinkChat string `json:"link_chat,omitempty"`
	// Admitted is set once we may have let the account in. It is never set for an earlier member.
	Admitted bool `json:"admitted,omitempty"`
}

func paramsOf(req *integration.AccessRequest) params {
	return params{ChatID: json.Number(req.Target), UserID: json.Number(req.Account.ID)}
}

// Grant implements [integration.Platform]. It approves the account's join request
// if there is one, and otherwise creates an invite link that sends such a request.
func (p *Platform) Grant(ctx context.Context, req *integration.AccessRequest) (integration.Result, error) {
	b := bot{p, req.Connection}
	saved := integration.DecodeConfig[receipt](req.Receipt)
	if req.Account.ID != "" {
		in, err := b.approveJoinRequest(ctx, req, &saved)
		if err != nil {
			return integration.Result{}, err
		}
		if in {
			result := integration.Result{Presence: domain.PresenceIn, URL: chatURL(req.Target)}
			return result, b.revokeLink(ctx, req, &saved)
		}
	}
	if saved.Link == "" || saved.LinkChat != req.Target {
		var link inviteLink
		create := params{ChatID: json.Number(req.Target), Name: linkName, CreatesJoinRequest: true}
		if err := b.call(ctx, "createChatInviteLink", create, &link); err != nil {
			return integration.Result{}, err
		}
		saved.Link = link.URL
		saved.LinkChat = req.Target
	}
	return integration.Result{Presence: domain.PresenceInvited, URL: saved.Link}, req.Save(ctx, saved)
}

const (
	chatURLPrefix = "https://t.me/c/"
	// lastMessagePath ends a chat's link. Telegram's apps open such a link only if it has a
	// message id. This id is higher than any real one, so it leads to no old message.
	lastMessagePath = "/999999999"
)

// chatURL opens a chat for its members. A basic group has no such link.
func chatURL(chatID string) string {
	if id, ok := strings.CutPrefix(chatID, "-100"); ok {
		return chatURLPrefix + id + lastMessagePath
	}
	return ""
}

// UpgradeURL implements [integration.URLUpgrader]. It adds the message id to a chat's link that has none.
func (*Platform) UpgradeURL(stored string) string {
	if id, ok := strings.CutPrefix(stored, chatURLPrefix); ok && !strings.Contains(id, "/") {
		return stored + lastMessagePath
	}
	return stored
}

// approveJoinRequest reports whether the account is in the chat afterwards.
func (b bot) approveJoinRequest(
	ctx context.Context, req *integration.AccessRequest, saved *receipt,
) (in bool, err error) {
	found, err := b.member(ctx, req.Target, req.Account.ID)
	switch {
	case errors.Is(err, errUnknownUser):
		return b.approveUnknownUser(ctx, req, saved)
	case err != nil:
		return false, err
	case found.isIn():
		return true, nil
	case found.Status == "kicked":
		return false, integration.Fail(integration.MerchantMustAct, "telegram_user_banned",
			"A moderator has banned the customer from the chat.",
			"Lift the ban in the chat’s settings if you wish, then retry.")
	}
	saved.Admitted = true
	if err := req.Save(ctx, saved); err != nil {
		return false, err
	}
	if err := b.call(ctx, "approveChatJoinRequest", paramsOf(req), nil); !errors.Is(err, errNoRequest) {
		return err == nil, err
	}
	found, err = b.member(ctx, req.Target, req.Account.ID)
	if errors.Is(err, errUnknownUser) {
		return false, nil
	}
	return found.isIn(), err
}

// approveUnknownUser approves the join request of an account that Telegram cannot look up just now.
// The account may be an earlier member, so it counts as admitted only if the approval may have worked.
func (b bot) approveUnknownUser(
	ctx context.Context, req *integration.AccessRequest, saved *receipt,
) (in bool, err error) {
	wasAdmitted := saved.Admitted
	saved.Admitted = true
	if err := req.Save(ctx, saved); err != nil {
		return false, err
	}
	err = b.call(ctx, "approveChatJoinRequest", paramsOf(req), nil)
	if !errors.Is(err, errNoRequest) {
		return err == nil, err
	}
	saved.Admitted = wasAdmitted
	return false, req.Save(ctx, saved)
}

func (b bot) revokeLink(ctx context.Context, req *integration.AccessRequest, saved *receipt) error {
	if saved.Link != "" && saved.LinkChat == req.Target {
		err := b.call(ctx, "revokeChatInviteLink", params{ChatID: json.Number(req.Target), InviteLink: saved.Link}, nil)
		if err != nil && !errors.Is(err, errLinkGone) {
			return err
		}
	}
	saved.Link = ""
	saved.LinkChat = ""
	return req.Save(ctx, saved)
}

// Remove implements [integration.Platform].
func (p *Platform) Remove(ctx context.Context, req *integration.AccessRequest) error {
	b := bot{p, req.Connection}
	saved := integration.DecodeConfig[receipt](req.Receipt)
	if len(req.Wanted) > 0 {
		return nil
	}
	if err := b.revokeLink(ctx, req, &saved); err != nil {
		return err
	}
	if !saved.Admitted {
		return nil
	}
	found, err := b.member(ctx, req.Target, req.Account.ID)
	// An unban removes a member and lets them return later. It would also lift a
	// moderator's ban, so it is only for someone who is in.
	if err == nil && found.isIn() {
		method := "unbanChatMember"
		if place, _ := req.Place(req.Target); place.Kind == kindBasicGroup {
			method = "banChatMember"
		}
		err = b.call(ctx, method, paramsOf(req), nil)
	}
	// Nobody can use a deleted account, so its access is gone.
	if err != nil && !errors.Is(err, errUserDeleted) {
		return err
	}
	return req.Save(ctx, receipt{})
}

// Verify implements [integration.Platform].
func (p *Platform) Verify(ctx context.Context, req *integration.AccessRequest) (domain.Presence, error) {
	b := bot{p, req.Connection}
	found, err := b.member(ctx, req.Target, req.Account.ID)
	switch {
	case err != nil:
		return "", err
	case found.isIn():
		return domain.PresenceIn, nil
	case found.Status != "kicked" && integration.DecodeConfig[receipt](req.Receipt).Link != "":
		return domain.PresenceInvited, nil
	}
	// Telegram's response is reliable only while the bot is an administrator.
	me, err := b.member(ctx, req.Target, req.AppID)
	switch {
	case err != nil:
		return "", err
	case !me.isAdmin():
		return "", errNoRights
	case found.Status == "kicked" && integration.DecodeConfig[integration.Drift](req.Config).Repairs():
		// No repair may lift a moderator's ban.
		return domain.PresenceLapsed, nil
	}
	return domain.PresenceOut, nil
}
