package domain_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	. "github.com/grantline/grantline/internal/domain" //nolint:revive // the tests read as the rules do
)

var (
	// anyEnd is one of a few days, so that two ends are often equal. nil is never.
	anyEnd = rapid.Custom(func(t *rapid.T) *time.Time {
		n := rapid.IntRange(0, 7).Draw(t, "day")
		if n == 7 {
			return nil
		}
		return new(day(n))
	})
	anyKey = rapid.Custom(func(t *rapid.T) LicenseKey {
		origins := []KeyOrigin{KeyGenerated, KeySupplied, KeyImported}
		return LicenseKey{Origin: rapid.SampledFrom(origins).Draw(t, "origin"), ExpiresAt: anyEnd.Draw(t, "key's end")}
	})
	anyAccess = rapid.Custom(func(t *rapid.T) Access {
		access := Access{Status: AccessActive, ExpiresAt: anyEnd.Draw(t, "end")}
		if rapid.Bool().Draw(t, "in a bundle") {
			access.BundleExpiresAt = anyEnd.Draw(t, "bundle's end")
		}
		return access
	})
)

// instant puts never after every day.
func instant(end *time.Time) time.Time {
	if end == nil {
		return day(1_000_000)
	}
	return *end
}

// validates reports what a buyer's app is told about a key of an access.
func validates(key LicenseKey, access Access, now time.Time) bool {
	grant := Grant{Status: GrantDelivered, LapsesAt: access.Expiry(), LapseReason: ReasonAccessExpired}
	return key.Status(grant, now) == KeyActive
}

func TestEditingAnAccessNeverLeavesBehindAKeyThatLastedAsLong(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key, before, now := anyKey.Draw(t, "key"), anyAccess.Draw(t, "access"), day(anyDay.Draw(t, "today"))
		after := before
		after.ExpiresAt = anyEnd.Draw(t, "new end")
		edited := key
		edited.ExpiresAt = key.ExpiryAfterEdit(before, after, now)

		own, moved := instant(key.ExpiresAt), instant(edited.ExpiresAt)
		oldEnd, newEnd := instant(before.Expiry()), instant(after.Expiry())
		switch {
		case key.ExpiresAt == nil || own.Before(oldEnd) || oldEnd.Equal(newEnd):
			if !moved.Equal(own) {
				t.Fatalf("a key with a term of its own moved from %v to %v", own, moved)
			}
		case own.Equal(oldEnd):
			if !moved.Equal(newEnd) {
				t.Fatalf("the key ended with its access, and now ends at %v and not %v", moved, newEnd)
			}
		case moved.Before(own) || (own.After(now) && !moved.Equal(own)):
			t.Fatalf("a key that outlasts its access moved from %v to %v", own, moved)
		}
		if !own.Before(oldEnd) && validates(edited, after, now) != newEnd.After(now) {
			t.Fatalf("the access ends at %v, and the key's answer on %v disagrees", newEnd, now)
		}
	})
}

func TestExtendRevivesAKeyImportedWithOneDateAndNoOtherShortKey(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key, now := anyKey.Draw(t, "key"), day(anyDay.Draw(t, "today"))
		importedEnd := anyEnd.Draw(t, "the row's end")
		before := Access{Status: AccessActive, ExpiresAt: importedEnd}
		after := before
		until := day(rapid.IntRange(7, 9).Draw(t, "until"))
		if err := after.Extend(now, &until, nil); err != nil {
			t.Fatal(err)
		}
		extended := key
		extended.ExpiresAt = key.ExpiryAfterExtend(before, after, importedEnd, now)

		own := instant(key.ExpiresAt)
		oneDate := key.Origin == KeyImported && (importedEnd == nil || own.Equal(*importedEnd))
		want := oneDate || own.After(now) || !own.Before(instant(importedEnd))
		if got := validates(extended, after, now); got != want {
			t.Fatalf("after Extend the key validates: %t, want %t", got, want)
		}
		if instant(extended.ExpiresAt).Before(own) {
			t.Fatalf("Extend shortened the key from %v to %v", own, extended.ExpiresAt)
		}
		again := extended.ExpiryAfterExtend(after, after, importedEnd, now)
		if !instant(again).Equal(instant(extended.ExpiresAt)) {
			t.Fatalf("pressing Extend twice moved the key from %v to %v", extended.ExpiresAt, again)
		}
	})
}

func TestAKeyExtendsOnlyTheAccessThatItWasImportedWith(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key := anyKey.Draw(t, "key")
		statuses := []AccessStatus{AccessActive, AccessSuspended, AccessExpired, AccessRevoked}
		access := Access{Status: rapid.SampledFrom(statuses).Draw(t, "status"), ExpiresAt: key.ExpiresAt}
		if rapid.Bool().Draw(t, "has its own end") {
			access.ExpiresAt = anyEnd.Draw(t, "end")
		}
		until := anyEnd.Draw(t, "until")

		cameTogether := key.Origin == KeyImported && instant(key.ExpiresAt).Equal(instant(access.ExpiresAt))
		gainsTime := instant(until).After(instant(access.ExpiresAt))
		want := cameTogether && gainsTime && access.Status != AccessRevoked
		if got := key.ExtendsAccess(access, until); got != want {
			t.Fatalf("the key extends its access: %t, want %t", got, want)
		}
	})
}

// Earlier orders arrive and are refunded in any order, so the carried time goes up and down.
func TestAKeysCarriedTimeDependsOnlyOnWhatItsOrderCarriesNow(t *testing.T) {
	const secondsADay = 24 * 60 * 60
	rapid.Check(t, func(t *rapid.T) {
		accessDays := rapid.IntRange(28, 36).Draw(t, "days of access")
		keyDays := rapid.IntRange(24, 40).Draw(t, "days of the key")
		termWith := func(carriedDays int) CarriedTerm {
			return CarriedTerm{End: day(accessDays + carriedDays), Seconds: int64(carriedDays) * secondsADay}
		}
		issued := day(keyDays)
		key, endless := LicenseKey{ExpiresAt: &issued}, LicenseKey{}

		term := termWith(0)
		for _, carriedDays := range rapid.SliceOfN(rapid.IntRange(0, 12), 1, 6).Draw(t, "carried days") {
			next := termWith(carriedDays)
			key.ExpiresAt = key.ExpiryAfterCarry(term, next, &issued)
			madeLate := LicenseKey{ExpiresAt: &issued}.ExpiryAfterCarry(next, next, &issued)
			want := day(keyDays + carriedDays)
			// A month's key is up to three days shorter than 31 days of access, and still follows it.
			if keyDays < accessDays-3 {
				want = issued
			}
			if !key.ExpiresAt.Equal(want) || !madeLate.Equal(want) {
				t.Fatalf("the key ends at %v, and one made now at %v, want %v", key.ExpiresAt, madeLate, want)
			}
			if end := endless.ExpiryAfterCarry(term, next, nil); end != nil {
				t.Fatalf("a key with no end now ends at %v", end)
			}
			term = next
		}
	})
}
