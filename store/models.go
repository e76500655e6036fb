package store

import "github.com/grantline/grantline/internal/domain"

// The generated queries scan rows straight into the domain's types, through
// the names that sqlc gives to the tables.
type (
	Access      = domain.Access
	APIKey      = domain.APIKey
	Business    = domain.Business
	Customer    = domain.Customer
	Device      = domain.Device
	Entitlement = domain.Entitlement
	Event       = domain.Event
	File        = domain.File
	Grant       = domain.Grant
	History     = domain.History
	LicenseKey  = domain.LicenseKey
	Login       = domain.Login
	Mail        = domain.Mail
	PortalLogin = domain.PortalLogin
	Product     = domain.Product
	ProductLink = domain.ProductLink
	Purchase    = domain.Purchase
	SignIn      = domain.SignIn
	Source      = domain.Source
	User        = domain.User
)
