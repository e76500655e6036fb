package domain

import "time"

// GrantDetails is a grant as it stands now, with all that it takes to show it.
type GrantDetails struct {
	Grant
	Entitlement Entitlement
	Customer    Customer
	Purchase    Purchase
	// Product is zero for a grant issued without one.
	Product Product
	// Key is nil unless the grant has a license key.
	Key *KeyDetails
	// Files is the entitlement's current files, and empty unless the grant is
	// Delivered. So whatever links only these never links a revoked grant.
	Files []File
	// OAuthURL leads the customer into connecting their account, until OAuthExpiresAt.
	OAuthURL       string
	OAuthExpiresAt *time.Time
	// AccessURL is what a Framer, Figma or Telegram grant opens.
	AccessURL string
	Platform  PlatformView
}

// File returns one of the files that the holding gives access to.
func (h GrantDetails) File(id string) (File, bool) {
	if file := find(h.Files, func(f File) bool { return f.ID == id }); file != nil {
		return *file, true
	}
	return File{}, false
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
