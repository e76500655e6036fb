package github

import (
	"context"
	"encoding/json"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// Pick implements [integration.Platform].
func (p *Platform) Pick(ctx context.Context, app *integration.App, raw json.RawMessage) (integration.FormOptions, error) {
	config := integration.DecodeConfig[Config](raw)
	picks := integration.FormOptions{Options: map[string][]integration.Option{}}
	for _, place := range app.Places {
		option := integration.Option{Value: place.Name, Label: place.Name}
		if place.Kind == kindOrganisation {
			option.Label += " (the organisation)"
		}
		picks.Options["target_id"] = append(picks.Options["target_id"], option)
	}
	place, ok := placeNamed(app, config.TargetID)
	if !ok {
		place = app.Places[0]
	}
	t, err := p.openTarget(ctx, app, place.ID)
	if err != nil {
		return picks, err
	}
	warnIf := func(condition bool, text string) {
		if condition {
			picks.Warnings = append(picks.Warnings, text)
		}
	}
	warnIf(t.isOrg && t.permissions["members"] != "write",
		"The App lacks write access to Members, so deliveries will fail.")
	warnIf(t.isOrg,
		"Members get the organisation’s base permission on all its repositories, and each takes a seat on a paid plan.")
	warnIf(!t.isOrg && t.permissions["administration"] != "write",
		"The App lacks write access to Administration, so deliveries will fail.")
	warnIf(t.isPersonal, "On a personal repository GitHub gives every collaborator write access, "+
		"whatever you choose here. Move it to an organisation to sell read access.")
	warnIf(!t.isOrg && !t.isPrivate, "This repository is public, so anyone can already read it.")
	warnIf(!t.isOrg && !t.isPersonal && config.Permission == "admin",
		"Admins can delete the repository and remove other people.")
	return picks, nil
}
