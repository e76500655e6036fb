package catalog

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// EntitlementPatch is the fields of an entitlement to set.
type EntitlementPatch struct {
	Name        domain.Patch[string]          `json:"name"`
	Description domain.Patch[string]          `json:"description"`
	Metadata    domain.Patch[domain.Metadata] `json:"metadata"`
	// Config is merged key by key: an omitted setting stays, and null clears one.
	Config map[string]json.RawMessage `json:"integration_config"`
}

// CreateEntitlement defines something to deliver.
func (s *Service) CreateEntitlement(
	ctx context.Context, caller domain.Caller, kind domain.IntegrationType, fields EntitlementPatch,
) (entitlement domain.Entitlement, err error) {
	if _, ok := s.Integrations.Find(kind); !ok {
		names := make([]string, len(s.Integrations))
		for i, integration := range s.Integrations {
			names[i] = string(integration.Describe().Type)
		}
		return entitlement, domain.Invalid("integration_type", "Use one of: %s.", strings.Join(names, ", "))
	}
	if err := s.probe(ctx, domain.Entitlement{BusinessID: caller.BusinessID, Type: kind}, fields); err != nil {
		return entitlement, err
	}
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		entitlement = domain.Entitlement{
			ID: domain.NewID(domain.PrefixEntitlement), BusinessID: caller.BusinessID, Type: kind, CreatedAt: s.Now(),
		}
		return s.saveEntitlement(ctx, tx, &entitlement, fields)
	})
	return entitlement, err
}

// UpdateEntitlement changes an entitlement. Keys already issued keep their terms.
func (s *Service) UpdateEntitlement(
	ctx context.Context, caller domain.Caller, id string, patch EntitlementPatch,
) (entitlement domain.Entitlement, err error) {
	entitlement, err = s.DB.GetEntitlement(ctx, caller.BusinessID, id)
	if err != nil {
		return entitlement, store.OrNotFound(err, "entitlement")
	}
	if err := s.probe(ctx, entitlement, patch); err != nil {
		return entitlement, err
	}
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		entitlement, err = tx.LockEntitlement(ctx, caller.BusinessID, id)
		if err != nil {
			return store.OrNotFound(err, "entitlement")
		}
		return s.editContent(ctx, tx, entitlement, func() error {
			return s.saveEntitlement(ctx, tx, &entitlement, patch)
		})
	})
	return entitlement, err
}

// DeleteEntitlement hides an entitlement and takes it off every product, so no
// later purchase gets it. Its grants, and so its files, stay.
func (s *Service) DeleteEntitlement(ctx context.Context, caller domain.Caller, id string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		entitlement, err := tx.LockEntitlement(ctx, caller.BusinessID, id)
		if err != nil {
			return store.OrNotFound(err, "entitlement")
		}
		now := s.Now()
		entitlement.UpdatedAt = now
		entitlement.DeletedAt = &now
		if err := tx.SaveEntitlement(ctx, store.SaveEntitlementParams(entitlement)); err != nil {
			return fmt.Errorf("delete the entitlement: %w", err)
		}
		return tx.DetachEntitlement(ctx, id, now, caller.BusinessID)
	})
}

func (s *Service) saveEntitlement(
	ctx context.Context, tx *store.Tx, e *domain.Entitlement, patch EntitlementPatch,
) error {
	patch.Name.ApplyValue(&e.Name)
	patch.Description.Apply(&e.Description)
	patch.Metadata.Apply(&e.Metadata)
	e.Name = strings.TrimSpace(e.Name)
	e.UpdatedAt = s.Now()
	problems := e.Check()

	integration, ok := s.Integrations.Find(e.Type)
	if !ok {
		return fmt.Errorf("this build does not know the type %q", e.Type)
	}
	merged, err := mergeConfig(e.Config, patch.Config)
	if err != nil {
		return err
	}
	before, _ := integration.Configure(e.Config)
	var configProblems domain.Problems
	e.Config, configProblems = integration.Configure(merged)
	problems.Nest("integration_config", configProblems)

	// The set of files is kept in rows of its own, not with the settings.
	var chosen struct {
		FileIDs *[]string `json:"digital_file_ids"`
	}
	if e.Type == domain.TypeDigitalFiles {
		problems.Nest("integration_config", domain.DecodeJSON(merged, &chosen))
	}
	if len(problems) > 0 {
		return problems.Err()
	}
	if !bytes.Equal(before, e.Config) {
		if err := s.Vet(ctx, tx, *e); err != nil {
			return err
		}
	}
	if err := tx.SaveEntitlement(ctx, store.SaveEntitlementParams(*e)); err != nil {
		return fmt.Errorf("save the entitlement: %w", err)
	}
	if chosen.FileIDs == nil {
		return nil
	}
	replace := func([]string) []string { return *chosen.FileIDs }
	return s.editFiles(ctx, tx, *e, "integration_config.digital_file_ids", replace)
}

// probe asks the platform about the patched settings, if they are valid and differ from the
// stored ones.
func (s *Service) probe(ctx context.Context, e domain.Entitlement, patch EntitlementPatch) error {
	integration, known := s.Integrations.Find(e.Type)
	merged, err := mergeConfig(e.Config, patch.Config)
	if err != nil {
		return err
	}
	if !known {
		return nil
	}
	before, _ := integration.Configure(e.Config)
	var problems domain.Problems
	e.Config, problems = integration.Configure(merged)
	if len(problems) > 0 || bytes.Equal(before, e.Config) {
		return nil
	}
	return s.Probe(ctx, e)
}

func mergeConfig(stored json.RawMessage, patch map[string]json.RawMessage) (json.RawMessage, error) {
	settings := map[string]json.RawMessage{}
	if stored != nil {
		if err := json.Unmarshal(stored, &settings); err != nil {
			return nil, fmt.Errorf("read the stored settings: %w", err)
		}
	}
	maps.Copy(settings, patch)
	return json.Marshal(settings)
}
