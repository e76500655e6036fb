package notion

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
)

const apiVersion = "2025-09-03"

// object is JSON that is passed through, so that fields unknown to us survive.
type object map[string]any

func (o object) text(key string) string {
	text, _ := o[key].(string)
	return text
}

func (o object) at(key string) object { return asObject(o[key]) }

func (o object) list(key string) []object {
	items, _ := o[key].([]any)
	list := make([]object, len(items))
	for i, item := range items {
		list[i] = asObject(item)
	}
	return list
}

// content is the part that an object's type names.
func (o object) content() object { return o.at(o.text("type")) }

func asObject(value any) object {
	if o, ok := value.(object); ok {
		return o
	}
	o, _ := value.(map[string]any)
	return o
}

type page struct {
	Results []object `json:"results"`
	// Next is empty on the last page.
	Next string `json:"next_cursor"`
}

// The refusals that callers know by identity.
var (
	errTemplateGone = integration.Fail(integration.MerchantMustAct, "notion_template_missing", "The template, or a part of it, is not shared with the integration.",
		"Choose its page again on the Connections page, then retry.")
	errCopyGone = integration.Fail(integration.CustomerMustAct, "notion_copy_refused", "The customer’s workspace refused the copy, or it was deleted half way.",
		"Your workspace would not take the copy. Connect Notion again to start afresh, in another workspace if this one is full.")
	errWorkspaceRefused = integration.Fail(integration.Broken, "notion_token_refused", "Notion no longer lets the integration into your workspace.",
		"Choose your template pages again on the Connections page.")
)

const codeInvalid = "notion_invalid_content"

func isInvalid(err error) bool { return err != nil && integration.FailureOf(err).Code == codeInvalid }

// client calls the API as the merchant or as a customer.
type client struct {
	*Platform
	token func() string
	renew func(context.Context) error
	// refused is a token that is dead for good, and gone an object out of reach.
	refused, gone *integration.Failure
}

func (p *Platform) asMerchant(conn *integration.App) client {
	place, _ := conn.Place(workspace)
	return client{p, func() string { return place.Token.Access }, func(ctx context.Context) (err error) {
		place.Token, err = conn.RenewPlace(ctx, place, p.Consent(conn))
		return integration.TokenFailure(err, errWorkspaceRefused)
	}, errWorkspaceRefused, errTemplateGone}
}

func (p *Platform) asCustomer(o *integration.AccessRequest) client {
	return client{p, func() string { return o.Account.Token.Access }, func(ctx context.Context) error {
		return o.RenewToken(ctx, p.Consent(o.Connection))
	}, integration.ErrConsentNeeded, errCopyGone}
}

// form is a multipart body.
type form struct {
	contentType string
	body        []byte
}

func (c client) do(ctx context.Context, method, path string, body, out any) error {
	for renewed := false; ; renewed = true {
		if err := c.pacer.Wait(ctx, c.token()); err != nil {
			return err
		}
		request := integration.Request{Method: method, URL: c.base + "/v1" + path, Body: body, Header: map[string]string{
			"Authorization": "Bearer " + c.token(), "Notion-Version": apiVersion,
		}}
		if upload, ok := body.(form); ok {
			request.Body, request.Header["Content-Type"] = upload.body, upload.contentType
		}
		answer, err := integration.Call(ctx, request)
		switch {
		case err != nil:
			return err
		case answer.OK():
			return answer.Decode(out)
		case answer.Status != http.StatusUnauthorized:
			return c.refusalOf(answer)
		case renewed:
			return c.refused
		}
		if err := c.renew(ctx); err != nil {
			return err
		}
	}
}

func (c client) refusalOf(answer integration.Response) error {
	var refusal struct{ Code, Message string }
	_ = json.Unmarshal(answer.Body, &refusal)
	switch answer.Status {
	case http.StatusTooManyRequests:
		// The limit is that of one token, so other copies go on.
		return &integration.Failure{Code: "rate_limited", Message: "Notion asked us to slow down.", RetryAfter: max(answer.Seconds("Retry-After"), time.Second)}
	case http.StatusForbidden, http.StatusNotFound:
		return c.gone
	case http.StatusBadRequest, http.StatusRequestEntityTooLarge:
		return integration.Fail(integration.Permanent, codeInvalid, "Notion refused a part of the template: "+refusal.Message,
			"Simplify that part, or deliver a duplicate link instead. Then retry.")
	default:
		return fmt.Errorf("notion answered %d %s", answer.Status, refusal.Code)
	}
}

func (c client) get(ctx context.Context, path string) (found object, err error) {
	err = c.do(ctx, http.MethodGet, path, nil, &found)
	return found, err
}

func (c client) create(ctx context.Context, path string, body object) (made object, err error) {
	if err = c.do(ctx, http.MethodPost, path, body, &made); err == nil && made.text("id") == "" {
		err = errors.New("notion's answer has no id")
	}
	return made, err
}

// lister reads one page of a list.
type lister func(ctx context.Context, id, cursor string) (page, error)

func (c client) children(ctx context.Context, id, cursor string) (found page, err error) {
	path := "/blocks/" + id + "/children?page_size=100"
	if cursor != "" {
		path += "&start_cursor=" + url.QueryEscape(cursor)
	}
	err = c.do(ctx, http.MethodGet, path, nil, &found)
	return found, err
}

func (c client) rows(ctx context.Context, id, cursor string) (page, error) {
	return c.query(ctx, "/data_sources/"+id+"/query", cursor, object{"sorts": []object{{"timestamp": "created_time", "direction": "ascending"}}})
}

func (c client) search(ctx context.Context, title, cursor string) (page, error) {
	return c.query(ctx, "/search", cursor, object{"query": title, "filter": object{"property": "object", "value": "page"}})
}

func (c client) query(ctx context.Context, path, cursor string, body object) (found page, err error) {
	if body["page_size"] = 100; cursor != "" {
		body["start_cursor"] = cursor
	}
	err = c.do(ctx, http.MethodPost, path, body, &found)
	return found, err
}

func (list lister) all(ctx context.Context, id string) (all []object, err error) {
	for found := (page{}); ; {
		if found, err = list(ctx, id, found.Next); err != nil {
			return nil, err
		}
		if all = append(all, found.Results...); found.Next == "" {
			return all, nil
		}
	}
}
