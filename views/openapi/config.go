package openapi

import (
	"reflect"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// The settings of each type of entitlement, as a request gives them.
type (
	licenseKeyConfig struct {
		Limit    *int32           `json:"activations_limit" doc:"How many devices can use one key. Null for no limit."`
		Count    *int32           `json:"duration_count" doc:"With duration_interval, how long a key lasts from its purchase."`
		Interval *domain.Interval `json:"duration_interval"`
		Message  *string          `json:"activation_message" doc:"Shown beside the key. At most 2500 characters."`
		Mode     string           `json:"fulfillment_mode" enum:"auto,manual,pool" doc:"With manual, a grant waits for you to supply its key. With pool, it takes one that you have loaded."`
		Prefix   string           `json:"key_prefix" doc:"Starts each generated key. At most 20 letters, digits, dashes or underscores."`
		Days     *int32           `json:"certificate_days" doc:"How long an offline certificate lasts. Null for 30."`
	}
	filesConfig struct {
		Files        []string `json:"digital_file_ids" doc:"Replaces the set of uploaded files."`
		ExternalURL  *string  `json:"external_url"`
		Instructions *string  `json:"instructions"`
		Legacy       []string `json:"legacy_file_ids" doc:"Kept, and delivers nothing."`
	}
	flagConfig struct {
		ID   string `json:"feature_id" need:"true"`
		Type string `json:"feature_type" enum:"boolean"`
	}
	drift struct {
		OnDrift string `json:"on_drift" enum:"revoke,repair" doc:"What to do when the access is found removed on the platform."`
	}
	discordConfig struct {
		Guild string  `json:"guild_id" need:"true"`
		Role  *string `json:"role_id"`
		drift
	}
	githubConfig struct {
		Target     string `json:"target_id" need:"true" doc:"The repository, as owner/name, or an organisation."`
		Permission string `json:"permission" need:"true" enum:"pull,triage,push,maintain,admin"`
		drift
	}
	telegramConfig struct {
		Chat string `json:"chat_id" need:"true" doc:"A string, often negative."`
		drift
	}
	notionConfig struct {
		Template  string  `json:"notion_template_id" need:"true" doc:"The page’s id or link."`
		Duplicate *string `json:"duplicate_url" doc:"A published page that allows duplication. If set, each grant gets a link to it in place of a copy."`
	}
	framerConfig struct {
		Template string `json:"framer_template_id" need:"true" doc:"The remix link, or its id."`
	}
	figmaConfig struct {
		File string `json:"figma_file_id" need:"true" doc:"The file’s link, or its key."`
	}
)

// addByHand adds the schemas that the fields of package wire name in a tag.
func (all schemas) addByHand() {
	written := &Schema{Description: "The settings of an entitlement. Which shape applies follows from its integration_type."}
	read := &Schema{Description: "The settings as they are read back. Only those of digital_files differ from what is written."}
	for _, config := range []struct {
		name   string
		fields any
	}{
		{"LicenseKeyConfig", licenseKeyConfig{}}, {"DigitalFilesConfig", filesConfig{}}, {"FeatureFlagConfig", flagConfig{}},
		{"DiscordConfig", discordConfig{}}, {"GitHubConfig", githubConfig{}}, {"TelegramConfig", telegramConfig{}},
		{"NotionConfig", notionConfig{}}, {"FramerConfig", framerConfig{}}, {"FigmaConfig", figmaConfig{}},
	} {
		all[config.name] = all.object(reflect.TypeOf(config.fields), inRequest)
		written.AnyOf, read.AnyOf = append(written.AnyOf, ref(config.name)), append(read.AnyOf, ref(config.name))
		if _, files := config.fields.(filesConfig); files {
			read.AnyOf[len(read.AnyOf)-1] = all.of(reflect.TypeFor[wire.FilesConfig](), inAnswer)
		}
	}
	all["IntegrationConfig"], all["IntegrationConfigResponse"] = written, read

	price := all.object(reflect.TypeFor[wire.Price](), inRequest)
	price.Description, price.Values = "A price in Dodo’s shape. Its other fields are kept and returned.", &Schema{}
	all["Price"] = price
}
