package links

import "github.com/grantline/grantline/internal/domain"

// LogoPath is the path of a business's logo, or "". It changes with the logo.
func LogoPath(business domain.Business) string {
	if business.LogoVersion == "" {
		return ""
	}
	return PortalPath(business.LiveID) + "/logo?v=" + business.LogoVersion
}

// BrandStylesPath is the path of the stylesheet with a business's colour, or "". It changes with the colour.
func BrandStylesPath(business domain.Business) string {
	if business.BrandColour == "" {
		return ""
	}
	return PortalPath(business.LiveID) + "/brand.css?v=" + business.BrandColour[1:]
}
