package notion

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"path"
	"slices"
	"strings"
)

// commonExtensions are kinds of file that Notion is known to take from an app.
var commonExtensions = strings.Fields(`.gif .heic .ico .jpeg .jpg .png .svg .tif .tiff .webp .aac .m4a .mp3 .ogg .wav
	.avi .m4v .mkv .mov .mp4 .mpeg .webm .doc .docx .json .pdf .ppt .pptx .txt .xls .xlsx`)

// scanner reads the first part of a template, to tell the merchant what a copy would lose.
type scanner struct {
	client
	calls int
	// queue holds the blocks to look into, and seen the ids of all blocks, rows and data sources so far.
	queue []object
	seen  map[string]bool
	// references holds what is lost if an id turns out to be outside the template.
	references map[string][]string
	lost       map[string]bool
	isPartial  bool
}

// scan lists what a copy would lose, and reports whether it saw the whole template.
func (c client) scan(ctx context.Context, id string) (losses []string, whole bool, err error) {
	s := scanner{client: c, seen: map[string]bool{}, references: map[string][]string{}, lost: map[string]bool{}}
	s.enqueue(object{"id": id, "type": "child_page"})
	for len(s.queue) > 0 && s.calls < scanCalls && err == nil {
		parent := s.queue[0]
		s.queue = s.queue[1:]
		switch parent.text("type") {
		case "child_database":
			err = s.scanDatabase(ctx, parent.text("id"))
		case "database":
			err = s.listViews(ctx, parent.text("id"))
		case "view":
			err = s.scanView(ctx, parent.text("id"))
		default:
			err = s.scanBlocks(ctx, parent)
		}
		if parent.text("id") != id && (isRefusal(err) || errors.Is(err, errTemplateGone)) {
			s.lost["the content of a "+spoken(parent.text("type"))+" that is not shared with the integration"] = true
			err = nil
		}
	}
	whole = !s.isPartial && len(s.queue) == 0 && err == nil
	for target, losses := range s.references {
		for _, loss := range losses {
			if whole && !s.seen[target] {
				s.lost[loss] = true
			}
		}
	}
	delete(s.lost, "")
	return slices.Sorted(maps.Keys(s.lost)), whole, err
}

func (s *scanner) enqueue(block object) {
	if !s.seen[block.text("id")] {
		s.seen[block.text("id")] = true
		s.queue = append(s.queue, block)
	}
}

func (s *scanner) refer(id, loss string) {
	if id != "" {
		s.references[id] = append(s.references[id], loss)
	}
}

func (s *scanner) scanBlocks(ctx context.Context, parent object) error {
	s.calls++
	found, err := s.children(ctx, parent.text("id"), "")
	s.isPartial = s.isPartial || found.Next != ""
	for _, block := range found.Results {
		s.lost[blockLoss(block)] = true
		s.lost[imageLoss(block.content().at("icon"))] = true
		s.scanFile(block.content())
		for _, piece := range block.content().list("rich_text") {
			s.lost[mentionLoss(piece)] = true
			s.refer(cmp.Or(piece.at("mention").at("page").text("id"), piece.at("mention").at("database").text("id")),
				lostOutsideLink)
		}
		s.refer(block.at("link_to_page").text(block.at("link_to_page").text("type")), lostOutsideLink)
		if isChild(block) && parent.text("type") != "child_page" {
			s.lost[lostPosition] = true
		}
		hasContent := block["has_children"] == true || block.text("type") == "child_database"
		if hasContent && !slices.Contains(uncopyableBlocks, block.text("type")) {
			s.enqueue(block)
		}
		s.seen[block.text("id")] = true
	}
	return err
}

func (s *scanner) scanFile(file object) {
	if file.text("type") != "file" {
		return
	}
	s.lost[lostLargeFiles] = true
	name := fileName(file.at("file").text("url"))
	if !slices.Contains(commonExtensions, strings.ToLower(path.Ext(name))) {
		s.lost["the file "+quote(name)+", if Notion does not accept its type from apps"] = true
	}
}

func (s *scanner) scanDatabase(ctx context.Context, id string) error {
	s.calls++
	database, err := s.get(ctx, "/databases/"+id)
	if err != nil && !isLinkedView(database, err) {
		return err
	}
	// Views cost a call each, so they are read after the blocks that are already waiting.
	s.queue = append(s.queue, object{"id": id, "type": "database"})
	s.lost[imageLoss(database.at("icon"))] = true
	for _, source := range database.list("data_sources") {
		if err := s.scanSource(ctx, source.text("id")); err != nil {
			return err
		}
	}
	return nil
}

func (s *scanner) listViews(ctx context.Context, databaseID string) error {
	s.calls++
	found, err := s.views(ctx, databaseID, "")
	for _, view := range found.Results {
		s.enqueue(object{"id": view.text("id"), "type": "view"})
	}
	return err
}

func (s *scanner) scanView(ctx context.Context, id string) error {
	s.calls++
	view, err := s.get(ctx, "/views/"+id)
	if view.text("type") == "form" {
		s.lost[lostFormQuestions] = true
	}
	s.refer(view.text("data_source_id"), "linked views of a database outside the template")
	return err
}

func (s *scanner) scanSource(ctx context.Context, id string) error {
	s.calls += 3
	s.seen[id] = true
	source, err := s.get(ctx, "/data_sources/"+id)
	if err != nil {
		return err
	}
	for name := range source.at("properties") {
		property := source.at("properties").at(name)
		s.lost[propertyLoss(name, property)] = true
		if property.text("type") == "relation" {
			s.refer(property.content().text("data_source_id"), lostRelation(name))
		}
	}
	hasTemplates, err := s.hasRowTemplates(ctx, id)
	if err != nil {
		return err
	}
	if hasTemplates {
		s.lost[lostRowTemplates] = true
	}
	rows, err := s.rows(ctx, id, "")
	s.isPartial = s.isPartial || rows.Next != ""
	for _, row := range rows.Results {
		s.scanRow(row)
	}
	return err
}

func (s *scanner) scanRow(row object) {
	s.lost[imageLoss(row.at("icon"))] = true
	for _, value := range row.at("properties") {
		if len(asObject(value).list("people")) > 0 {
			s.lost[lostPeople] = true
		}
		for _, file := range asObject(value).list("files") {
			s.scanFile(file)
		}
	}
	s.enqueue(object{"id": row.text("id"), "type": "child_page"})
}
