package notion

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

// Notion's limits on a value.
const (
	maxText = 2000
	// maxItems applies to every array: pieces of text, options, related rows and blocks.
	maxItems = 100
)

func plain(text string) object { return object{"type": "text", "text": object{"content": text}} }

// richText converts rich text for the copy. It keeps the formatting and drops the merchant's ids.
// It sets dangling if the text refers to a page that has no copy yet.
func (c *copier) richText(pieces []object, dangling *bool) []object {
	out := []object{}
	for i, piece := range pieces {
		if len(out) >= maxItems-10 && len(pieces)-i > 10 {
			c.lose(lostFormatting)
			return append(out, split(plainText(pieces[i:]), nil, nil)...)
		}
		c.lose(mentionLoss(piece))
		style := piece["annotations"]
		mention := piece.at("mention")
		kept := object{"type": piece.text("type"), piece.text("type"): piece.content()}
		kind := mention.text("type")
		isPage := kind == "page" || kind == "database"
		switch {
		case piece.text("type") == "equation" || kind == "date":
		case isPage && c.Copies[mention.content().text("id")] != "":
			kept["mention"] = object{"type": kind, kind: object{"id": c.Copies[mention.content().text("id")]}}
		default:
			if isPage {
				c.markOutside(dangling)
			}
			link := c.link(cmp.Or(piece.at("text").at("link").text("url"), mention.content().text("url"),
				mention.content().text("href")), dangling)
			var target object
			if len(link) > maxText {
				c.lose(lostLongLink)
			} else if link != "" {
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

// link returns where a link leads in the copy, or "" if it can lead nowhere. A full
// address of a page outside the template is kept, since that page may be public.
func (c *copier) link(link string, dangling *bool) string {
	id := linkedPageID(link)
	switch {
	case c.Copies[id] != "":
		return "https://www.notion.so/" + strings.ReplaceAll(c.Copies[id], "-", "")
	case strings.HasPrefix(link, "/"):
		c.markOutside(dangling)
		return ""
	case id != "":
		*dangling = true
	}
	return link
}

// markOutside notes a reference to a page without a copy. It is lost only once every page has been made.
func (c *copier) markOutside(dangling *bool) {
	*dangling = true
	if c.relinking {
		c.lose(lostOutsideLink)
	}
}

// linkedPageID returns the id of the Notion page that a link opens, or "" for any other link.
func linkedPageID(link string) string {
	parsed, err := url.Parse(link)
	if err != nil {
		return ""
	}
	isNotion := slices.ContainsFunc(hosts, func(host string) bool {
		return strings.HasSuffix("."+strings.ToLower(parsed.Hostname()), "."+host)
	})
	if !isNotion && !strings.HasPrefix(link, "/") {
		return ""
	}
	// A row that is opened beside its database is named by the parameter p.
	return cmp.Or(pageID(parsed.Query().Get("p")), pageID(strings.TrimSuffix(parsed.Path, "/")))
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
