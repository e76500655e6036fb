package notion

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"net/url"
	"path"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// maxUpload is the largest file that Notion takes in one part.
const maxUpload = 20 << 20

// What the customer reads in place of a file.
const (
	fileTooLarge    = "a file that is too large"
	fileOfOtherType = "a file of a type that Notion does not accept from apps"
	fileUnavailable = "a file"
)

// copyIconAndCover gives body the icon and cover of source.
func (c *copier) copyIconAndCover(ctx context.Context, source, body object) error {
	for _, key := range []string{"icon", "cover"} {
		asset, err := c.asset(ctx, source.at(key))
		if err != nil {
			return err
		}
		if asset != nil {
			body[key] = asset
		}
	}
	return nil
}

// asset returns an icon, cover or file in a form that the customer's workspace accepts, or nil.
func (c *copier) asset(ctx context.Context, source object) (object, error) {
	if loss := imageLoss(source); loss != "" {
		c.lose(loss)
		return nil, nil
	}
	kind := source.text("type")
	switch kind {
	case "":
		return nil, nil
	case "custom_emoji":
		return object{"type": "external", "external": object{"url": source.content().text("url")}}, nil
	case "file":
		id, _, err := c.upload(ctx, source.content().text("url"))
		if id == "" {
			return nil, err
		}
		return object{"type": "file_upload", "file_upload": object{"id": id}}, nil
	default:
		return object{"type": kind, kind: source[kind]}, nil
	}
}

func fileName(link string) string {
	parsed, err := url.Parse(link)
	if err != nil {
		return ""
	}
	return path.Base(parsed.Path)
}

// upload copies a file that Notion hosts, whose link lasts only an hour. If the file is
// refused, it records the loss and returns no id, but what to tell the customer.
func (c *copier) upload(ctx context.Context, link string) (id, problem string, err error) {
	id, err = c.transfer(ctx, link)
	if !isRefusal(err) {
		return id, "", err
	}
	c.loseTo(err, "the file "+quote(fileName(link)))
	reason := reasonOf(err)
	switch {
	case strings.Contains(reason, "not supported"):
		return "", fileOfOtherType, nil
	case strings.Contains(reason, "limit") || strings.Contains(reason, "Too Large"):
		return "", fileTooLarge, nil
	}
	return "", fileUnavailable, nil
}

// transfer downloads and uploads a file, unless the current step has already given it up.
func (c *copier) transfer(ctx context.Context, link string) (id string, err error) {
	// The query is a signature, which differs each time.
	key, _, _ := strings.Cut(link, "?")
	if reason, isRefused := c.Failures.Files[key]; isRefused {
		return "", refusal(reason)
	}
	file, err := c.download(ctx, link)
	if err == nil {
		id, err = c.sendFile(ctx, fileName(link), file)
	}
	if isRefusal(err) {
		if c.Failures.Files == nil {
			c.Failures.Files = map[string]string{}
		}
		c.Failures.Files[key] = reasonOf(err)
	}
	return id, err
}

func (c *copier) download(ctx context.Context, link string) (integration.Response, error) {
	file, err := integration.Call(ctx, integration.Request{Method: http.MethodGet, URL: link, Timeout: fileTimeout})
	switch {
	case err != nil:
	case file.Status == http.StatusNotFound:
		return file, refusal("Notion no longer has it.")
	case !file.OK():
		err = fmt.Errorf("a file of the template answered %d", file.Status)
	case len(file.Body) > maxUpload:
		return file, refusal("It is over the limit of 20 MB.")
	}
	if err != nil {
		return file, c.reviewFailure(ctx, "The download", err)
	}
	return file, nil
}

func (c *copier) sendFile(ctx context.Context, name string, file integration.Response) (id string, err error) {
	contentType := cmp.Or(file.Header.Get("Content-Type"), "application/octet-stream")
	var body bytes.Buffer
	writer := multipart.NewWriter(&body)
	// Writes to a buffer cannot fail.
	part, _ := writer.CreatePart(textproto.MIMEHeader{
		"Content-Disposition": {mime.FormatMediaType("form-data", map[string]string{"name": "file", "filename": name})},
		"Content-Type":        {contentType},
	})
	_, _ = part.Write(file.Body)
	_ = writer.Close()

	made, err := c.to.create(ctx, "/file_uploads", object{"filename": name, "content_type": contentType})
	if err != nil {
		return "", err
	}
	upload := form{writer.FormDataContentType(), body.Bytes()}
	if err := c.to.do(ctx, http.MethodPost, "/file_uploads/"+made.text("id")+"/send", upload, nil); err != nil {
		return "", err
	}
	return made.text("id"), nil
}
