package domain

import (
	"slices"
	"strconv"
	"time"
)

// Changes is the difference between two states of one ledger.
type Changes struct {
	// Access and Grants hold the rows that are new or differ, in ledger order.
	Access []Access
	Grants []Grant
	// Keyed holds the grants whose license key must now be made.
	Keyed []Grant
	// Announce holds the ids of grants that the customer should be told about.
	Announce []string
	// History is what happened, still without its cause.
	History []History
}

// Compare lists what must be written to get from before to after, where after
// is before with rows changed or appended. It stamps the changed rows of after.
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
			c.noteAccess(old, *access)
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
			c.noteGrant(old, *grant)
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
	return sameJSON(a, b)
}

var accessSteps = map[AccessStatus]Step{
	AccessActive:    StepAccessReactivated,
	AccessSuspended: StepAccessSuspended,
	AccessExpired:   StepAccessExpired,
	AccessRevoked:   StepAccessRevoked,
}

func (c *Changes) noteAccess(old, a Access) {
	note := func(step Step, detail string) {
		c.History = append(c.History, History{
			AccessID: a.ID, Step: step, Reason: a.Reason, Detail: detail,
			Snapshot: Snapshot{Status: string(a.Status), RevokedAt: a.RevokedAt, ExpiresAt: a.Expiry()},
		})
	}
	if old.ID == "" {
		note(StepAccessCreated, "")
		return
	}
	if used := a.UsageCount - old.UsageCount; used > 0 {
		note(StepAccessUsed, strconv.Itoa(int(used)))
	}
	if step, ok := accessSteps[a.Status]; ok && old.Status != a.Status {
		note(step, a.Note)
	} else if compareDeadlines(old.ExpiresAt, a.ExpiresAt) != 0 || old.Ruling != a.Ruling || !sameJSON(old.Metadata, a.Metadata) {
		note(StepAccessUpdated, "")
	}
}

var grantSteps = map[GrantStatus]Step{
	GrantPending:   StepGrantPending,
	GrantDelivered: StepGrantDelivered,
	GrantFailed:    StepGrantFailed,
	GrantRevoked:   StepGrantRevoked,
}

func (c *Changes) noteGrant(old, g Grant) {
	isNew, keyed := old.ID == "", old.KeyID != g.KeyID
	if isNew {
		born := g
		if g.Type != TypeLicenseKey && g.Type != TypeFeatureFlag {
			// Programs written for Dodo expect these to be born Pending.
			born.Status, born.DeliveredAt = GrantPending, nil
		}
		c.History = append(c.History, grantHistory(born, StepGrantCreated))
	}
	if keyed {
		c.Keyed = append(c.Keyed, g)
		c.History = append(c.History, grantHistory(g, StepKeyCreated))
	}
	if isNew || keyed {
		c.Announce = append(c.Announce, g.ID)
	}

	switch {
	case isNew && g.Status == GrantPending:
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
