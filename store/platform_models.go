package store

import "github.com/grantline/grantline/internal/domain"

// The tables of delivery on platforms. See models.go.
type (
	Binding       = domain.Binding
	Connection    = domain.Connection
	Consent       = domain.Consent
	LinkedAccount = domain.LinkedAccount
	Place         = domain.Place
	Placement     = domain.Placement
)
