package openapi

import (
	"reflect"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration/digitalfiles"
	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// filesConfig is the settings of a digital-files entitlement as a request gives
// them, since its files are stored apart from the rest.
type filesConfig struct {
	Files []string `json:"digital_file_ids" doc:"Replaces the set of uploaded files."`
	digitalfiles.Config
}

// configName makes LicenseKeyConfig of "License key".
func configName(label string) string {
	words := strings.Fields(label)
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return strings.Join(words, "") + "Config"
}

// addByHand adds the schemas that the fields of package wire name in a tag.
func (all schemas) addByHand() {
	written := &Schema{Description: "The settings of an entitlement. Which shape applies follows from its integration_type."}
	read := &Schema{Description: "The settings as they are read back. Only those of digital_files differ from what is written."}
	for _, integration := range registry.KnownIntegrations {
		kind := integration.Describe()
		name := configName(kind.Label)
		asWritten, asRead := kind.Config, ref(name)
		if kind.Type == domain.TypeDigitalFiles {
			asWritten, asRead = filesConfig{}, all.of(reflect.TypeFor[wire.FilesConfig](), inAnswer)
		}
		all[name] = all.object(reflect.TypeOf(asWritten), inRequest)
		written.AnyOf, read.AnyOf = append(written.AnyOf, ref(name)), append(read.AnyOf, asRead)
	}
	all["IntegrationConfig"], all["IntegrationConfigResponse"] = written, read

	price := all.object(reflect.TypeFor[wire.Price](), inRequest)
	price.Description, price.Values = "A price in Dodo’s shape. Its other fields are kept and returned.", &Schema{}
	all["Price"] = price
}
