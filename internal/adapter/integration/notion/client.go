package notion

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

const apiVersion = "2025-09-03"

const (
	// callTimeout is the default of Notion's own SDK.
	callTimeout = time.Minute
	// fileTimeout lets the largest file through at 1.4 Mbit/s.
	fileTimeout = 2 * time.Minute
)

// object is JSON that is passed through, so that fields unknown to us survive.
type object map[string]any

func (obj object) text(key string) string {
	text, _ := obj[key].(string)
	return text
}

func (obj object) at(key string) object { return asObject(obj[key]) }

func (obj object) list(key string) []object {
	if list, ok := obj[key].([]object); ok {
		return list
	}
	items, _ := obj[key].([]any)
	list := make([]object, len(items))
	for i, item := range items {
		list[i] = asObject(item)
	}
	return list
}

// content returns the field whose name is the object's type.
func (obj object) content() object { return obj.at(obj.text("type")) }

func asObject(value any) object {
	if obj, ok := value.(object); ok {
		return obj
	}
	obj, _ := value.(map[string]any)
	return obj
}

type page struct {
	Results []object `json:"results"`
	// Next is empty on the last page.
	Next string `json:"next_cursor"`
}

// The errors that callers match with errors.Is.
var (
	errTemplateGone = integration.Fail(integration.MerchantMustAct, "notion_template_missing",
		"The template, or a part of it, is not shared with the integration.",
		"Choose its page again on the Connections page, then retry.")
	errCopyGone = integration.Fail(integration.CustomerMustAct, "notion_copy_refused",
		"The customer’s workspace refused the copy, or it was deleted half way.",
		"Your workspace would not take the copy. "+
			"Connect Notion again to start afresh, in another workspace if this one is full.")
	errWorkspaceRefused = integration.Fail(integration.Broken, "notion_token_refused",
		"Notion no longer lets the integration into your workspace.",
		"Choose your template pages again on the Connections page.")
)

const (
	codeInvalid   = "notion_invalid_content"
	refusalPrefix = "Notion refused a part of the template: "
)

// refusal is the error for one part that cannot be copied. The copy goes on without that
// part. It fails the grant only if the part is the template's own page.
func refusal(reason string) error {
	return integration.Fail(integration.Permanent, codeInvalid, refusalPrefix+reason,
		"Simplify that part, or deliver a duplicate link instead. Then retry.")
}

func isRefusal(err error) bool { return err != nil && integration.FailureOf(err).Code == codeInvalid }

// reasonOf returns the reason of a [refusal], cut to fit in a list.
func reasonOf(err error) string {
	return domain.CleanLine(strings.TrimPrefix(integration.FailureOf(err).Message, refusalPrefix), 160)
}

// client calls the API as the merchant or as a customer.
type client struct {
	*Platform
	token func() string
	renew func(context.Context) error
	// refused is returned when the token cannot be renewed, and gone when the token has no access to an object.
	refused, gone *integration.Failure
	// review, if set, may replace the error of a call. call is its method and its path without ids.
	review func(ctx context.Context, call string, err error) error
}

func (p *Platform) asMerchant(app *integration.App) client {
	place, _ := app.Place(workspace)
	return client{p, func() string { return place.Token.Access }, func(ctx context.Context) (err error) {
		place.Token, err = app.RenewPlace(ctx, place, p.ConsentClient(app))
		return integration.TokenFailure(err, errWorkspaceRefused)
	}, errWorkspaceRefused, errTemplateGone, nil}
}

func (p *Platform) asCustomer(req *integration.AccessRequest) client {
	return client{p, func() string { return req.Account.Token.Access }, func(ctx context.Context) error {
		return req.RenewToken(ctx, p.ConsentClient(req.Connection))
	}, integration.ErrConsentNeeded, errCopyGone, nil}
}

// form is a multipart body.
type form struct {
	contentType string
	body        []byte
}

var idsAndQuery = regexp.MustCompile(`/[0-9a-f-]{36}|\?.*`)

func (c client) do(ctx context.Context, method, path string, body, out any) error {
	err := c.send(ctx, method, path, body, out)
	if err != nil && c.review != nil {
		return c.review(ctx, method+" "+idsAndQuery.ReplaceAllString(path, ""), err)
	}
	return err
}

func (c client) send(ctx context.Context, method, path string, body, out any) error {
	for renewed := false; ; renewed = true {
		if err := c.limiter.Wait(ctx, c.token()); err != nil {
			return err
		}
		header := map[string]string{"Authorization": "Bearer " + c.token(), "Notion-Version": apiVersion}
		request := integration.Request{
			Method: method, URL: c.base + "/v1" + path, Body: body, Header: header, Timeout: callTimeout,
		}
		if upload, ok := body.(form); ok {
			request.Body = upload.body
			request.Timeout = fileTimeout
			request.Header["Content-Type"] = upload.contentType
		}
		response, err := integration.Call(ctx, request)
		switch {
		case err != nil:
			return err
		case response.OK():
			return response.Decode(out)
		case response.Status != http.StatusUnauthorized:
			return c.errorOf(response)
		case renewed:
			return c.refused
		}
		if err := c.renew(ctx); err != nil {
			return err
		}
	}
}

var trashMessage = regexp.MustCompile(`is archived|archived ancestor`)

func (c client) errorOf(response integration.Response) error {
	var apiError struct{ Code, Message string }
	_ = json.Unmarshal(response.Body, &apiError)
	switch response.Status {
	case http.StatusTooManyRequests:
		// The limit applies to one token, so the copies of other customers continue.
		return &integration.Failure{
			Code:       "rate_limited",
			Message:    "Notion asked us to slow down.",
			RetryAfter: max(response.Seconds("Retry-After"), time.Second),
		}
	case http.StatusForbidden, http.StatusNotFound:
		return c.gone
	case http.StatusBadRequest, http.StatusRequestEntityTooLarge:
		// Notion answers 400 to every write below a page that is in the trash.
		if trashMessage.MatchString(apiError.Message) {
			return c.gone
		}
		return refusal(cmp.Or(apiError.Message, http.StatusText(response.Status)))
	case http.StatusConflict:
		// An ID prefix is unique in a workspace. Other conflicts are collisions that pass.
		if strings.Contains(apiError.Message, "prefix") {
			return refusal(apiError.Message)
		}
	}
	return fmt.Errorf("notion answered %d %s", response.Status, apiError.Code)
}

func (c client) update(ctx context.Context, path string, body object) error {
	return c.do(ctx, http.MethodPatch, path, body, nil)
}

// discard deletes a block or a view. Notion refuses a repeated delete, so a refusal counts as success.
func (c client) discard(ctx context.Context, path string) error {
	err := c.do(ctx, http.MethodDelete, path, nil, nil)
	if isRefusal(err) || errors.Is(err, c.gone) {
		return nil
	}
	return err
}

func (c client) get(ctx context.Context, path string) (found object, err error) {
	err = c.do(ctx, http.MethodGet, path, nil, &found)
	return found, err
}

func (c client) create(ctx context.Context, path string, body object) (made object, err error) {
	err = c.do(ctx, http.MethodPost, path, body, &made)
	if err == nil && made.text("id") == "" {
		err = errors.New("notion's answer has no id")
	}
	return made, err
}

// lister reads one page of a list.
type lister func(ctx context.Context, id, cursor string) (page, error)

func (c client) children(ctx context.Context, id, cursor string) (page, error) {
	return c.list(ctx, "/blocks/"+id+"/children?page_size=100", cursor)
}

func (c client) views(ctx context.Context, databaseID, cursor string) (page, error) {
	return c.list(ctx, "/views?page_size=100&database_id="+databaseID, cursor)
}

// propertyItems lists a row's value in full. path is that of the row's property.
func (c client) propertyItems(ctx context.Context, path, cursor string) (page, error) {
	return c.list(ctx, path+"?page_size=100", cursor)
}

// hasRowTemplates reports whether a data source has templates for new rows.
func (c client) hasRowTemplates(ctx context.Context, id string) (bool, error) {
	found, err := c.get(ctx, "/data_sources/"+id+"/templates")
	if isRefusal(err) || errors.Is(err, c.gone) {
		return false, nil
	}
	return len(found.list("templates")) > 0, err
}

func (c client) list(ctx context.Context, path, cursor string) (found page, err error) {
	if cursor != "" {
		path += "&start_cursor=" + url.QueryEscape(cursor)
	}
	err = c.do(ctx, http.MethodGet, path, nil, &found)
	return found, err
}

func (c client) rows(ctx context.Context, id, cursor string) (page, error) {
	oldestFirst := object{"timestamp": "created_time", "direction": "ascending"}
	return c.query(ctx, "/data_sources/"+id+"/query", cursor, object{"sorts": []object{oldestFirst}})
}

func (c client) search(ctx context.Context, title, cursor string) (page, error) {
	onlyPages := object{"property": "object", "value": "page"}
	return c.query(ctx, "/search", cursor, object{"query": title, "filter": onlyPages})
}

func (c client) query(ctx context.Context, path, cursor string, body object) (found page, err error) {
	body["page_size"] = 100
	if cursor != "" {
		body["start_cursor"] = cursor
	}
	err = c.do(ctx, http.MethodPost, path, body, &found)
	return found, err
}

func (list lister) all(ctx context.Context, id string) (all []object, err error) {
	for found := (page{}); ; {
		found, err = list(ctx, id, found.Next)
		if err != nil {
			return nil, err
		}
		all = append(all, found.Results...)
		if found.Next == "" {
			return all, nil
		}
	}
}
