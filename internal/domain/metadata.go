package domain

import (
	"database/sql/driver"
	"encoding/json"
	"maps"
	"slices"
)

// MaxMetadataPairs is the most keys that one object's metadata may have.
const MaxMetadataPairs = 50

// Metadata is a merchant's own JSON object. Values are kept as sent, so large
// numbers stay exact.
type Metadata map[string]json.RawMessage

// MarshalJSON writes an object even when there is no metadata.
func (m Metadata) MarshalJSON() ([]byte, error) {
	if m == nil {
		return []byte("{}"), nil
	}
	return json.Marshal(map[string]json.RawMessage(m))
}

// Value stores an empty object, never NULL.
func (m Metadata) Value() (driver.Value, error) {
	data, err := m.MarshalJSON()
	return string(data), err
}

// Metadata checks metadata whose values may be any JSON.
func (p *Problems) Metadata(field string, m Metadata) {
	if len(m) > MaxMetadataPairs {
		p.Add(field, "Use at most %d pairs.", MaxMetadataPairs)
	}
}

// FlatMetadata checks metadata limited to strings, numbers and booleans.
func (p *Problems) FlatMetadata(field string, m Metadata) {
	p.Metadata(field, m)
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if value := m[key]; len(value) == 0 || value[0] == '{' || value[0] == '[' || value[0] == 'n' {
			p.Add(field, "The value of %q must be a string, a number or a boolean.", CleanLine(key, 60))
		}
	}
}
