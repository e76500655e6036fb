package notion

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// What a copy can lose. The entitlement form and the grant use the same words.
const (
	lostMeetingNotes  = "meeting notes (a note is in their place)"
	lostSyncing       = "syncing between synced blocks (their content is copied)"
	lostLinkPreview   = "link previews (they become bookmarks)"
	lostTemplateBlock = "template buttons (they become toggles)"
	lostNumbering     = "the first number and the style of numbered lists"
	lostPosition      = "the position of pages and databases inside other blocks (a link leads to the end of the page)"
	lostMentions      = "mentions of people, custom emoji and placeholders (their text stays)"
	lostOutsideLink   = "links to pages outside the template (their text stays)"
	lostLongLink      = "links of over 2,000 characters (their text stays)"
	lostFormatting    = "the formatting of a text after its first 90 pieces"
	lostEmbeddedImage = "icons and covers that are not a web address of up to 2,000 characters"
	lostLargeFiles    = "any file over 20 MB, or over the limit of the customer’s plan"
	lostRowTemplates  = "templates for new rows"
	lostPeople        = "the people named in rows"
	lostFormQuestions = "the questions of form views"
	lostNestedSource  = "databases that are entries of a wiki"
	lostUnreadable    = "content that could not be read"
	lostOverPages     = "pages, rows and databases after the first 5,000"
	lostOverBlocks    = "blocks after the first 100,000"
	lostOverDepth     = "content nested more than 50 levels deep"
	lostBeforeUpgrade = "Grantline was upgraded during this copy. " +
		"Databases made before that have no relations or views, and earlier losses are not listed."
	lostMore = "More was lost than this list can hold."

	reasonNotShared = "It is not shared with the integration."
)

// These keep the list readable, and the checkpoint small.
const (
	maxLosses = 50
	// maxPagesNamed is how many pages are named for the same loss.
	maxPagesNamed = 3
)

// Losses implements [integration.LossReporter].
func (*Platform) Losses(raw json.RawMessage) []string {
	return integration.DecodeConfig[receipt](raw).Losses
}

// lose records a loss on the page of the current step. It ignores "".
func (c *copier) lose(what string) {
	if what == "" {
		return
	}
	loss := "In " + quote(cmp.Or(c.title, "Untitled")) + ": " + what
	if slices.Contains(c.Losses, loss) {
		return
	}
	pagesNamed := 0
	for _, earlier := range c.Losses {
		if strings.HasSuffix(earlier, ": "+what) {
			pagesNamed++
		}
	}
	if pagesNamed >= maxPagesNamed {
		loss = "In other pages too: " + what
	}
	isCap := what == lostOverPages || what == lostOverBlocks || what == lostOverDepth
	if len(c.Losses) >= maxLosses && !isCap && !slices.Contains(c.Losses, loss) {
		loss = lostMore
	}
	if !slices.Contains(c.Losses, loss) {
		c.Losses = append(c.Losses, loss)
	}
}

// loseTo records a loss with the reason of the refusal that caused it.
func (c *copier) loseTo(err error, what string) { c.loseBecause(reasonOf(err), what) }

func (c *copier) loseBecause(reason, what string) { c.lose(what + ". " + reason) }

func quote(name string) string { return "“" + shortTitle(name) + "”" }

// spoken turns the name of a type into words.
func spoken(kind string) string { return strings.ReplaceAll(kind, "_", " ") }

// blockLoss returns what every copy loses of a block, or "".
func blockLoss(block object) string {
	content := block.content()
	switch block.text("type") {
	case "", "unsupported":
		return spoken(cmp.Or(content.text("block_type"), "unsupported")) + " blocks (a note is in their place)"
	case "meeting_notes", "transcription":
		return lostMeetingNotes
	case "link_preview":
		return lostLinkPreview
	case "template":
		return lostTemplateBlock
	case "synced_block":
		if content.at("synced_from") != nil {
			return lostSyncing
		}
	case "numbered_list_item":
		start, _ := content["list_start_index"].(float64)
		if start > 1 || cmp.Or(content.text("list_format"), "numbers") != "numbers" {
			return lostNumbering
		}
	}
	return ""
}

// mentionLoss returns what every copy loses of a piece of text, or "".
func mentionLoss(piece object) string {
	if slices.Contains([]string{"user", "custom_emoji", "template_mention"}, piece.at("mention").text("type")) {
		return lostMentions
	}
	return ""
}

// imageLoss returns [lostEmbeddedImage] for an icon or cover whose address Notion would refuse, or "".
func imageLoss(image object) string {
	link := image.at("external").text("url")
	if strings.HasPrefix(link, "data:") || len(link) > maxText {
		return lostEmbeddedImage
	}
	return ""
}

// propertyLoss returns what every copy loses of a data source's property, or "".
func propertyLoss(name string, property object) string {
	if slices.Contains(uncopyableProperties, property.text("type")) {
		return "the " + spoken(property.text("type")) + " property " + quote(name)
	}
	if len(property.content().list("options")) > maxItems {
		return "the options of " + quote(name) + " after the first 100, unless a row uses them"
	}
	return ""
}

func lostRelation(name string) string {
	return "the relation " + quote(name) + ", which leads to a database outside the template"
}
