package domain

import "time"

// A key and its access each have an expiry, and the key works until the earlier one. These
// rules say when a change to one moves the other.

// ExpiryAfterEdit returns the key's expiry after the merchant has changed the end of its
// access from that of before to that of after. A key that ended with the access still
// does, and any other keeps its own expiry.
func (k LicenseKey) ExpiryAfterEdit(before, after Access, now time.Time) *time.Time {
	if k.ExpiresAt == nil || compareDeadlines(before.Expiry(), after.Expiry()) == 0 {
		return k.ExpiresAt
	}
	order := compareDeadlines(k.ExpiresAt, before.Expiry())
	// A key that outlasted its access, and has run out since, must work when the access returns.
	ranOutLater := order > 0 && reached(k.ExpiresAt, now) && !reached(after.Expiry(), now)
	if order == 0 || ranOutLater {
		return after.Expiry()
	}
	return k.ExpiresAt
}

// ExpiryAfterExtend is [LicenseKey.ExpiryAfterEdit] for [Access.Extend], which also brings
// back an imported key that came with one date and has run out. importedEnd is the end that
// the import gave to the access. It is nil if only the key was given one.
func (k LicenseKey) ExpiryAfterExtend(before, after Access, importedEnd *time.Time, now time.Time) *time.Time {
	oneDate := compareDeadlines(k.ExpiresAt, importedEnd) == 0
	if importedEnd == nil {
		oneDate = compareDeadlines(before.Expiry(), after.Expiry()) != 0
	}
	if k.Origin == KeyImported && oneDate && reached(k.ExpiresAt, now) {
		return after.Expiry()
	}
	return k.ExpiryAfterEdit(before, after, now)
}

// ExtendsAccess reports whether giving the key a later expiry also extends its access. It
// does for an imported key that ends with its access, since the two came with one date.
func (k LicenseKey) ExtendsAccess(access Access, until *time.Time) bool {
	return k.Origin == KeyImported && access.Status != AccessRevoked &&
		compareDeadlines(k.ExpiresAt, access.ExpiresAt) == 0 && compareDeadlines(until, k.ExpiresAt) > 0
}

// calendarSlack is the most by which a term in months or years is shorter than the same term
// in days: February against 31 days.
const calendarSlack = 3 * 24 * time.Hour

// CarriedTerm is the end of a repeat order's access.
type CarriedTerm struct {
	End time.Time
	// Seconds is how much of the term comes from earlier orders.
	Seconds int64
}

// ExpiryAfterCarry returns the key's expiry after the time that its order carries has
// changed. A key that lasts as long as its access moves by as much as the access does. A
// shorter key keeps its own term. issued is the expiry that the entitlement gives the key,
// so a key that still has it carries no time yet.
func (k LicenseKey) ExpiryAfterCarry(before, after CarriedTerm, issued *time.Time) *time.Time {
	if k.ExpiresAt == nil {
		return nil
	}
	accessEnd := before.End
	if compareDeadlines(k.ExpiresAt, issued) == 0 {
		accessEnd = addSeconds(accessEnd, -before.Seconds)
	}
	if k.ExpiresAt.Before(accessEnd.Add(-calendarSlack)) {
		return k.ExpiresAt
	}
	moved := addSeconds(*k.ExpiresAt, after.End.Unix()-accessEnd.Unix())
	if moved.Year() > 9999 {
		return k.ExpiresAt
	}
	return &moved
}

// addSeconds adds more than a [time.Duration] can hold.
func addSeconds(t time.Time, seconds int64) time.Time {
	return time.Unix(t.Unix()+seconds, int64(t.Nanosecond())).UTC()
}
