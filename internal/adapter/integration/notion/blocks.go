package notion

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// Notion's limits on a value.
const (
	maxText   = 2000
	maxPieces = 100
	maxUpload = 20 << 20
)

// uncopyable names the blocks that the API can read but cannot create.
var uncopyable = map[string]string{
	"unsupported":   "buttons, forms or other blocks that Notion’s API does not offer",
	"meeting_notes": "meeting notes",
	"transcription": "meeting notes",
}

// draft is a block ready to be sent.
type draft struct {
	block object
	// inside is the task that copies its children, if it has any left.
	inside task
	// dangling is set when the block mentions a page that has no copy yet.
	dangling bool
	// costly is set when preparing the block took extra API calls. Such a block ends a batch.
	costly bool
}

func blockOf(kind string, content object) object { return object{"type": kind, kind: content} }

func plain(text string) object { return object{"type": "text", "text": object{"content": text}} }

// placeholder replaces something that could not be copied, so that the customer sees what is missing.
func placeholder(kind string) object {
	note := plain("[Something here could not be copied: " + strings.ReplaceAll(kind, "_", " ") + "]")
	return blockOf("paragraph", object{"rich_text": []object{note}, "color": "gray"})
}

func (c *copier) draft(ctx context.Context, source object) (d draft, err error) {
	if kind := source.text("type"); uncopyable[kind] != "" {
		return draft{block: placeholder(cmp.Or(source.content().text("block_type"), kind))}, nil
	}
	kind, content := c.convert(source, &d.dangling)
	if source["has_children"] == true {
		d.inside.Kind = taskBlocks
	}
	if icon := content.at("icon"); icon != nil {
		content["icon"], err = c.asset(ctx, icon)
		if content.at("icon") == nil {
			delete(content, "icon")
		}
	}
	switch {
	case content.text("type") == "file":
		var file object
		file, err = c.asset(ctx, content)
		if file == nil {
			return draft{block: placeholder("a file that is too large"), costly: true}, err
		}
		delete(content, "file")
		content["type"] = "file_upload"
		content["file_upload"] = file["file_upload"]
		d.costly = true
	case kind == "table" || kind == "column_list":
		// These cannot be created empty. A table starts with its first row, and each column with a filler block.
		var inside page
		inside, err = c.from.children(ctx, source.text("id"), "")
		var children []object
		for _, child := range inside.Results {
			childKind, childContent := c.convert(child, new(bool))
			children = append(children, blockOf(childKind, childContent))
			if kind == "table" {
				d.inside = task{Kind: taskBlocks, Skip: 1, Made: 1}
				break
			}
			childContent["children"] = []object{blockOf("paragraph", object{"rich_text": []object{}})}
			d.inside.Kind = taskColumns
		}
		content["children"] = children
		d.costly = true
	}
	d.block = blockOf(kind, content)
	return d, err
}

// convert turns a block as it is read into one that can be written.
func (c *copier) convert(source object, dangling *bool) (kind string, content object) {
	kind = source.text("type")
	content = object{}
	for key, value := range source.content() {
		switch {
		case value == nil || key == "list_start_index" || key == "list_format":
		case key == "rich_text" || key == "caption":
			content[key] = c.richText(source.content().list(key), dangling)
		case key == "cells":
			rows, _ := value.([]any)
			cells := make([][]object, len(rows))
			for i, cell := range rows {
				cells[i] = c.richText(object{"cell": cell}.list("cell"), dangling)
			}
			content[key] = cells
		default:
			content[key] = value
		}
	}
	switch kind {
	case "link_to_page":
		// Write it as a mention, which unlike this block can be changed later to point at the copy.
		target := strings.TrimSuffix(content.text("type"), "_id")
		mention := object{
			"type": "mention", "plain_text": "[A link to a page outside the template]",
			"mention": object{"type": target, target: object{"id": content.text(content.text("type"))}},
		}
		return "paragraph", object{"rich_text": c.richText([]object{mention}, dangling)}
	case "link_preview":
		return "bookmark", content
	case "template":
		return "toggle", content
	case "synced_block":
		// The customer may have no access to the original, so each copy becomes an original.
		return kind, object{"synced_from": nil}
	}
	return kind, content
}

// richText converts rich text for the copy. It keeps the formatting and drops the merchant's ids.
func (c *copier) richText(pieces []object, dangling *bool) []object {
	out := []object{}
	for i, piece := range pieces {
		if len(out) >= maxPieces-10 && len(pieces)-i > 10 {
			return append(out, split(plainText(pieces[i:]), nil, nil)...)
		}
		style := piece["annotations"]
		mention := piece.at("mention")
		kept := object{"type": piece.text("type"), piece.text("type"): piece.content()}
		kind := mention.text("type")
		switch {
		case piece.text("type") == "equation" || kind == "date":
		case (kind == "page" || kind == "database") && c.Copies[mention.content().text("id")] != "":
			kept["mention"] = object{"type": kind, kind: object{"id": c.Copies[mention.content().text("id")]}}
		default:
			link := cmp.Or(piece.at("text").at("link").text("url"), mention.content().text("url"),
				mention.content().text("href"))
			if strings.HasPrefix(link, "/") {
				link = c.Copies[pageID(link)]
				*dangling = *dangling || link == ""
				if link != "" {
					link = "https://www.notion.so/" + strings.ReplaceAll(link, "-", "")
				}
			}
			*dangling = *dangling || kind == "page" || kind == "database"
			var target object
			if link != "" && len(link) <= maxText {
				target = object{"url": link}
			}
			out = append(out, split(plainText(pieces[i:i+1]), style, target)...)
			continue
		}
		if style != nil {
			kept["annotations"] = style
		}
		out = append(out, kept)
	}
	return out
}

// split cuts text into pieces that fit, even if each character counts double.
func split(text string, style any, link object) (pieces []object) {
	size := maxText
	if strings.ContainsFunc(text, func(r rune) bool { return r > 0xFFFF }) {
		size /= 2
	}
	for chunk := range slices.Chunk([]rune(text), size) {
		piece := plain(string(chunk))
		if style != nil {
			piece["annotations"] = style
		}
		if link != nil {
			piece.at("text")["link"] = link
		}
		pieces = append(pieces, piece)
	}
	return pieces
}

func plainText(pieces []object) string {
	var text strings.Builder
	for _, piece := range pieces {
		text.WriteString(cmp.Or(piece.at("text").text("content"), piece.text("plain_text")))
	}
	return text.String()
}

func titleOf(page object) string {
	for _, property := range page.at("properties") {
		if asObject(property).text("type") == "title" {
			return plainText(asObject(property).list("title"))
		}
	}
	return ""
}

func titleOnly(page object) object {
	return object{"title": object{"title": append([]object{}, split(titleOf(page), nil, nil)...)}}
}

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
	kind := source.text("type")
	switch kind {
	case "":
		return nil, nil
	case "custom_emoji":
		return object{"type": "external", "external": object{"url": source.content().text("url")}}, nil
	case "file":
		id, err := c.upload(ctx, source.content().text("url"))
		if id == "" {
			return nil, err
		}
		return object{"type": "file_upload", "file_upload": object{"id": id}}, nil
	default:
		return object{"type": kind, kind: source[kind]}, nil
	}
}

// upload copies a file that Notion hosts, whose link lasts only an hour. It
// returns "" for one that is too large for the API or the customer's plan.
func (c *copier) upload(ctx context.Context, link string) (string, error) {
	parsed, err := url.Parse(link)
	if err != nil {
		return "", errors.New("notion sent a malformed link to a file")
	}
	file, err := integration.Call(ctx, integration.Request{Method: http.MethodGet, URL: link})
	switch {
	case err != nil:
		return "", err
	case !file.OK():
		return "", fmt.Errorf("a file of the template answered %d", file.Status)
	case len(file.Body) > maxUpload:
		return "", nil
	}
	name := path.Base(parsed.Path)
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
	if err == nil {
		err = c.to.do(ctx, http.MethodPost, "/file_uploads/"+made.text("id")+"/send",
			form{writer.FormDataContentType(), body.Bytes()}, nil)
	}
	if isInvalid(err) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	return made.text("id"), nil
}
