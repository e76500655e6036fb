package store

import "github.com/grantline/grantline/internal/domain"

// The generated queries scan rows straight into the domain's types, through
// the names that sqlc gives to the tables.
type (
	Access          = domain.Access
	APIKey          = domain.APIKey
	Binding         = domain.Binding
	BulkAction      = domain.BulkAction
	Business        = domain.Business
	Connection      = domain.Connection
	Consent         = domain.Consent
	Customer        = domain.Customer
	CustomerLink    = domain.CustomerLink
	Device          = domain.Device
	Entitlement     = domain.Entitlement
	Event           = domain.Event
	File            = domain.File
	Grant           = domain.Grant
	History         = domain.History
	Invitation      = domain.Invitation
	LicenseKey      = domain.LicenseKey
	LinkedAccount   = domain.LinkedAccount
	Login           = domain.Login
	Mail            = domain.Mail
	Place           = domain.Place
	Placement       = domain.Placement
	PortalLogin     = domain.PortalLogin
	Product         = domain.Product
	ProductLink     = domain.ProductLink
	Purchase        = domain.Purchase
	SignIn          = domain.SignIn
	Source          = domain.Source
	User            = domain.User
	WebhookAttempt  = domain.WebhookAttempt
	WebhookEndpoint = domain.WebhookEndpoint
	WebhookMessage  = domain.WebhookMessage
)
