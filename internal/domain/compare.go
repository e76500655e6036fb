package domain

import (
	"reflect"
	"slices"
	"strconv"
	"time"
)

// Changes is the difference between two states of one ledger.
type Changes struct {
	// Access and Grants hold the rows that are new or differ, in ledger order.
	Access []Access
	Grants []Grant
	// Keyed holds the grants that have just been given a KeyID. Their keys must be created.
	Keyed []Grant
	// Announce holds the ids of the grants that the delivery e-mail should include.
	Announce []string
	// History holds the entries to record. The caller adds their purchase, actor and time.
	History []History
}

// Compare lists what must be written to get from before to after. after must be before with
// rows changed or appended. Compare sets UpdatedAt on the changed rows of after.
func Compare(before, after Ledger, now time.Time) Changes {
	var c Changes
	for i := range after.Access {
		var old Access
		if i < len(before.Access) {
			old = before.Access[i]
		}
		if access := &after.Access[i]; !sameAccess(old, *access) {
			access.UpdatedAt = now
			c.Access = append(c.Access, *access)
			c.addAccessHistory(old, *access)
		}
	}
	for i := range after.Grants {
		var old Grant
		if i < len(before.Grants) {
			old = before.Grants[i]
		}
		if grant := &after.Grants[i]; !sameGrant(old, *grant) {
			if old.Status != grant.Status || old.Reason != grant.Reason || old.AccessID != grant.AccessID {
				grant.UpdatedAt = now
			}
			c.Grants = append(c.Grants, *grant)
			c.addGrantChanges(old, *grant)
		}
	}
	return c
}

func sameAccess(a, b Access) bool {
	if a.ID != b.ID || !slices.Equal(a.EntitlementIDs, b.EntitlementIDs) {
		return false
	}
	a.EntitlementIDs, b.EntitlementIDs = nil, nil
	return sameJSON(a, b)
}

func sameGrant(a, b Grant) bool {
	if a.ID != b.ID || !slices.Equal(a.Blocks, b.Blocks) {
		return false
	}
	a.Blocks, b.Blocks = nil, nil
	// The first test is much faster, and settles it for the untouched grants of a large order.
	return reflect.DeepEqual(a, b) || sameJSON(a, b)
}

var accessSteps = map[AccessStatus]Step{
	AccessActive:    StepAccessReactivated,
	AccessSuspended: StepAccessSuspended,
	AccessExpired:   StepAccessExpired,
	AccessRevoked:   StepAccessRevoked,
}

func (c *Changes) addAccessHistory(old, a Access) {
	add := func(step Step, detail string) {
		c.History = append(c.History, History{
			AccessID: a.ID, Step: step, Reason: a.Reason, Detail: detail,
			Snapshot: Snapshot{Status: string(a.Status), RevokedAt: a.RevokedAt, ExpiresAt: a.Expiry()},
		})
	}
	if old.ID == "" {
		add(StepAccessCreated, "")
		return
	}
	if used := a.UsageCount - old.UsageCount; used > 0 {
		add(StepAccessUsed, strconv.Itoa(int(used)))
	}
	step, hasStep := accessSteps[a.Status]
	switch {
	case hasStep && old.Status != a.Status:
		add(step, a.Note)
	case compareDeadlines(old.ExpiresAt, a.ExpiresAt) != 0, old.Ruling != a.Ruling, !sameJSON(old.Metadata, a.Metadata):
		add(StepAccessUpdated, "")
	}
}

var grantSteps = map[GrantStatus]Step{
	GrantPending:   StepGrantPending,
	GrantDelivered: StepGrantDelivered,
	GrantFailed:    StepGrantFailed,
	GrantRevoked:   StepGrantRevoked,
}

func (c *Changes) addGrantChanges(old, g Grant) {
	isNew := old.ID == ""
	gotKey := old.KeyID != g.KeyID
	if isNew {
		created := g
		if g.Type != TypeLicenseKey && g.Type != TypeFeatureFlag {
			// Programs written for Dodo expect these types to be created as Pending.
			created.Status, created.DeliveredAt = GrantPending, nil
		}
		c.History = append(c.History, grantHistory(created, StepGrantCreated))
	}
	if gotKey {
		c.Keyed = append(c.Keyed, g)
		c.History = append(c.History, grantHistory(g, StepKeyCreated))
	}
	gotFiles := g.Type == TypeDigitalFiles && g.Status == GrantDelivered && old.DeliveredAt == nil
	if isNew || gotKey || gotFiles {
		c.Announce = append(c.Announce, g.ID)
	}

	switch {
	case isNew && g.Status == GrantPending:
		// The entry for its creation already says so.
	case old.Status != g.Status:
		c.History = append(c.History, grantHistory(g, grantSteps[g.Status]))
	case g.Status == GrantRevoked && old.Reason != g.Reason:
		c.History = append(c.History, grantHistory(g, StepGrantWithheld))
	case g.Status == GrantRevoked && len(g.Blocks) > len(old.Blocks):
		entry := grantHistory(g, StepGrantWithheld)
		entry.Reason = Reason(g.Blocks[len(g.Blocks)-1])
		c.History = append(c.History, entry)
	case g.Status != GrantRevoked && old.AccessID != g.AccessID:
		c.History = append(c.History, grantHistory(g, StepGrantCarried))
	}
}

func grantHistory(g Grant, step Step) History {
	return History{
		AccessID: g.AccessID, GrantID: g.ID, Step: step, Reason: g.Reason,
		Snapshot: Snapshot{
			Status: string(g.Status), DeliveredAt: g.DeliveredAt, RevokedAt: g.RevokedAt,
			ErrorCode: g.ErrorCode, ErrorMessage: g.ErrorMessage,
		},
	}
}
