package notion

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// The most API calls that loading the form may make.
const (
	searchCalls = 3
	scanCalls   = 25
)

// Pick implements [integration.Platform].
func (p *Platform) Pick(
	ctx context.Context, app *integration.App, raw json.RawMessage,
) (picks integration.FormOptions, err error) {
	config := integration.DecodeConfig[Config](raw)
	merchant := p.asMerchant(app)
	var top, nested []integration.Option
	var found page
	for calls := 0; calls == 0 || (calls < searchCalls && found.Next != ""); calls++ {
		found, err = merchant.search(ctx, "", found.Next)
		if err != nil {
			return picks, err
		}
		for _, result := range found.Results {
			option := integration.Option{Value: result.text("id"), Label: cmp.Or(titleOf(result), "Untitled")}
			if option.Value == pageID(config.TemplateID) {
				option.Value = config.TemplateID
			}
			switch result.at("parent").text("type") {
			case "workspace":
				top = append(top, option)
			case "page_id", "block_id":
				nested = append(nested, option)
			}
		}
	}
	options := append(top, nested...)
	if len(options) == 0 {
		picks.Warnings = []string{
			"No page is shared with the integration. Choose your template pages on the Connections page.",
		}
		return picks, nil
	}
	// If there are more pages than we could list, the field stays a text field that takes a link.
	if found.Next == "" {
		picks.Options = map[string][]integration.Option{"notion_template_id": options}
	}
	if config.DuplicateURL != "" {
		return picks, nil
	}
	losses, whole, err := merchant.scan(ctx, pageID(cmp.Or(config.TemplateID, options[0].Value)))
	if len(losses) > 0 {
		picks.Warnings = append(picks.Warnings, "Grantline cannot copy all of this template. "+
			"A copy loses:\n• "+
			strings.Join(losses, "\n• ")+"\nFor an exact copy, use a duplicate link.")
	}
	if !whole && err == nil {
		picks.Warnings = append(picks.Warnings, "This template is large, so only its first part was checked, "+
			"and a copy will take some minutes. "+
			"Each grant lists what its copy lost.")
	}
	return picks, err
}

// ResolveNames implements [integration.NameResolver].
func (p *Platform) ResolveNames(
	ctx context.Context, app *integration.App, raw json.RawMessage,
) (map[string]string, error) {
	template := integration.DecodeConfig[Config](raw).TemplateID
	if pageID(template) == "" {
		return nil, nil
	}
	found, err := p.asMerchant(app).get(ctx, "/pages/"+pageID(template))
	if err != nil {
		return nil, err
	}
	return map[string]string{template: cmp.Or(titleOf(found), "Untitled")}, nil
}
