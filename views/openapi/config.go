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

// addHandWritten adds the schemas that fields of package wire name in their schema tag.
func (all schemas) addHandWritten() {
	written := &Schema{
		Description: "The settings of an entitlement. Which shape applies follows from its integration_type.",
	}
	read := &Schema{
		Description: "The settings as they are read back. Only those of digital_files differ from what is written.",
	}
	for _, integration := range registry.KnownIntegrations {
		kind := integration.Describe()
		name := configName(kind.Label)
		asWritten := kind.Config
		asRead := ref(name)
		if kind.Type == domain.TypeDigitalFiles {
			asWritten = filesConfig{}
			asRead = all.of(reflect.TypeFor[wire.FilesConfig](), inResponse)
		}
		all[name] = all.object(reflect.TypeOf(asWritten), inRequest)
		written.AnyOf = append(written.AnyOf, ref(name))
		read.AnyOf = append(read.AnyOf, asRead)
	}
	all["IntegrationConfig"], all["IntegrationConfigResponse"] = written, read

	price := all.object(reflect.TypeFor[wire.Price](), inRequest)
	price.Description = "A price in Dodo’s shape. Its other fields are kept and returned."
	price.Values = &Schema{}
	all["Price"] = price
}
