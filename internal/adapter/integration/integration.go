// Package integration is the contract between the lifecycle and the ways of
// delivering access. Each way lives in a folder below this one, and is
// registered with one line in package registry.
package integration

import (
	"encoding/json"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// Integration is one type of entitlement. One that acts on an outside service
// is also a [Platform].
type Integration interface {
	Describe() Description
	// Configure checks a merchant's settings and returns them as they are to be
	// stored and shown by the API. It makes no outside call.
	Configure(config json.RawMessage) (json.RawMessage, domain.Problems)
	// Handover says how a grant with these stored settings is delivered.
	Handover(config json.RawMessage) domain.Handover
}

// Description is how pages present an integration.
type Description struct {
	Type  domain.IntegrationType
	Label string
	// Summary says in one sentence what the customer gets.
	Summary string
	// OnRevoke says what revoking does, and what it cannot take back.
	OnRevoke string
	// Icon names a file of static/third_party/lucide, without its extension.
	Icon   string
	Fields []Field
	// Config is a value of the struct that holds its settings. The tags doc, need
	// and enum on its fields describe them in the API reference.
	Config any

	// Wording is set for a [Platform] or a [Linker].
	Wording Wording
	// ConsentPerGrant asks for a separate consent for each grant. Without it, one
	// linked account serves all of a customer's grants.
	ConsentPerGrant bool
}

// AccountOwner returns the id that a grant's linked account is stored under: the grant's or the customer's.
func (d Description) AccountOwner(grant domain.Grant) string {
	if d.ConsentPerGrant {
		return grant.ID
	}
	return grant.CustomerID
}

// AccountOwnerAmong is [Description.AccountOwner] where the purchases with the given ids have
// linked accounts of their own.
func (d Description) AccountOwnerAmong(separatePurchaseIDs []string, grant domain.Grant) string {
	if !d.ConsentPerGrant && slices.Contains(separatePurchaseIDs, grant.PurchaseID) {
		return grant.PurchaseID
	}
	return d.AccountOwner(grant)
}

// FieldKind is the control that edits a setting.
type FieldKind int

// The kinds of control.
const (
	FieldText FieldKind = iota
	FieldLongText
	FieldNumber
	FieldURL
	FieldSelect
	// FieldChoice is a few options side by side, each with its hint.
	FieldChoice
)

// Field is one setting in the entitlement form. Name is its key in the config.
type Field struct {
	Name  string
	Label string
	Hint  string
	Kind  FieldKind
	// Unset says what leaving it empty means, such as "Unlimited".
	Unset    string
	Required bool
	Options  []Option
	// UnitOf names the number field that this one is the unit of. The two share
	// a row, and the unit is dropped when the number is empty.
	UnitOf string
}

// Option is one value of a select or a choice. The first is the default.
type Option struct {
	Value string
	Label string
	Hint  string
}

// Registry is the integrations of this build, in the order that pages offer them.
type Registry []Integration

// Find returns the integration of a type.
func (r Registry) Find(kind domain.IntegrationType) (Integration, bool) {
	i := slices.IndexFunc(r, func(integration Integration) bool { return integration.Describe().Type == kind })
	if i < 0 {
		return nil, false
	}
	return r[i], true
}

// Types lists the integrations by type.
func (r Registry) Types() []domain.IntegrationType {
	types := make([]domain.IntegrationType, len(r))
	for i, integration := range r {
		types[i] = integration.Describe().Type
	}
	return types
}

// As returns the integration of a type if it has a capability, such as [Platform].
func As[Capability any](r Registry, kind domain.IntegrationType) (Capability, bool) {
	integration, _ := r.Find(kind)
	capable, ok := integration.(Capability)
	return capable, ok
}

// Describe returns the description of a type, or a bare one for an unknown type.
func (r Registry) Describe(kind domain.IntegrationType) Description {
	if integration, ok := r.Find(kind); ok {
		return integration.Describe()
	}
	return Description{Type: kind, Label: string(kind), Icon: "package"}
}

// Configure is the usual body of [Integration.Configure]. It decodes the settings,
// lets check clean and validate them, and encodes them again.
func Configure[Config any](
	raw json.RawMessage, check func(*Config, *domain.Problems),
) (json.RawMessage, domain.Problems) {
	var config Config
	problems := domain.DecodeJSON(raw, &config)
	if len(problems) == 0 {
		check(&config, &problems)
	}
	stored, err := json.Marshal(config)
	if err != nil {
		problems.Add("", "These settings cannot be stored: %v.", err)
	}
	return stored, problems
}

// DecodeConfig decodes settings that [Configure] returned earlier, and so are valid.
func DecodeConfig[Config any](raw json.RawMessage) Config {
	var config Config
	_ = json.Unmarshal(raw, &config)
	return config
}
