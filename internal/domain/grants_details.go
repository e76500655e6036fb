package domain

import "time"

// GrantDetails is a grant in its current state, with the related rows that are needed to show it.
type GrantDetails struct {
	Grant
	// LinkGeneration counts how often its purchase's links were ended. Only a link of this generation works.
	LinkGeneration int32
	Entitlement    Entitlement
	Customer       Customer
	Purchase       Purchase
	// Product is zero for a grant issued without one.
	Product Product
	// Key is nil unless the grant has a license key.
	Key *KeyDetails
	// Files holds the entitlement's current files. It is empty unless the grant is
	// Delivered, so code that links only to these files never links to those of a revoked
	// grant.
	Files []File
	// OAuthURL is where the customer connects their platform account. It works until
	// OAuthExpiresAt.
	OAuthURL       string
	OAuthExpiresAt *time.Time
	// AccessURL is what a Framer, Figma or Telegram grant opens.
	AccessURL string
	Platform  PlatformView
}

// File returns one of the files that the grant gives access to.
func (d GrantDetails) File(id string) (File, bool) {
	if file := find(d.Files, func(f File) bool { return f.ID == id }); file != nil {
		return *file, true
	}
	return File{}, false
}

// KeyEndsBeforeAccess reports whether the grant has a key whose own expiry comes before the
// end of its access.
func (d GrantDetails) KeyEndsBeforeAccess() bool {
	return d.Key != nil && compareDeadlines(d.Key.ExpiresAt, d.LapsesAt) < 0
}

// KeyDetails is a license key in readable form.
type KeyDetails struct {
	LicenseKey
	Text        string
	Status      KeyStatus
	Activations int64
	// Devices is filled only on request.
	Devices []Device
}

// Full reports whether every activation is taken.
func (k KeyDetails) Full() bool {
	return k.ActivationsLimit != nil && k.Activations >= int64(*k.ActivationsLimit)
}

// NeedsConsent reports whether the grant waits for the customer to open its OAuthURL.
func (d GrantDetails) NeedsConsent() bool {
	return d.OAuthURL != "" && d.Status == GrantPending && (d.Platform.Account == "" || d.Awaiting == PartyCustomer)
}
