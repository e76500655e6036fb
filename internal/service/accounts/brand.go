package accounts

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"image"
	_ "image/gif" // A logo may be a GIF.
	"image/jpeg"
	"image/png"
	"io"
	"regexp"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Limits of a logo, in bytes and in pixels.
const (
	MaxLogoSize = 1 << 20
	MaxLogoSide = 2048
)

// Brand is how a business and its twin present themselves to customers.
type Brand struct {
	Name         string
	SupportEmail string
	// Colour is three or six hexadecimal digits, with or without "#". Empty means the
	// default colour.
	Colour string
}

var hexColour = regexp.MustCompile(`^([0-9a-f]{3}){1,2}$`)

// SetBrand saves the brand of a live business and its twin.
func (s *Service) SetBrand(ctx context.Context, liveID string, brand Brand) error {
	var problems domain.Problems
	problems.Required("name", brand.Name, domain.MaxProductName)
	if brand.SupportEmail != "" {
		problems.Email("support_email", brand.SupportEmail)
	}
	switch digits := strings.ToLower(strings.TrimPrefix(brand.Colour, "#")); {
	case brand.Colour == "":
	case !hexColour.MatchString(digits):
		problems.Add("colour", "Enter a colour in hexadecimal, such as #0f766e.")
	case len(digits) == 3:
		brand.Colour = string([]byte{'#', digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	default:
		brand.Colour = "#" + digits
	}
	if len(problems) > 0 {
		return problems.Err()
	}
	return s.DB.SetBrand(ctx, liveID, brand.Name, brand.SupportEmail, brand.Colour)
}

// SetLogo saves the logo of a live business and its twin.
func (s *Service) SetLogo(ctx context.Context, liveID string, upload io.Reader) error {
	contentType, content, err := reencodeImage(upload)
	if err != nil {
		return err
	}
	sum := sha256.Sum256(content)
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.SetLogoVersion(ctx, liveID, hex.EncodeToString(sum[:6])); err != nil {
			return fmt.Errorf("save the logo: %w", err)
		}
		return tx.SaveLogo(ctx, liveID, contentType, content)
	})
}

// RemoveLogo deletes the logo of a live business and its twin.
func (s *Service) RemoveLogo(ctx context.Context, liveID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.SetLogoVersion(ctx, liveID, ""); err != nil {
			return fmt.Errorf("remove the logo: %w", err)
		}
		return tx.DeleteLogo(ctx, liveID)
	})
}

// reencodeImage decodes an image and encodes its pixels again, so that nothing else in the
// file is ever served.
func reencodeImage(upload io.Reader) (contentType string, content []byte, err error) {
	sent, err := io.ReadAll(io.LimitReader(upload, MaxLogoSize+1))
	if err != nil {
		return "", nil, domain.Invalid("file", "The upload was cut short. Try again.")
	}
	size, format, err := image.DecodeConfig(bytes.NewReader(sent))
	switch {
	case len(sent) > MaxLogoSize:
		return "", nil, domain.Invalid("file", "A logo can be at most %d MiB.", MaxLogoSize>>20)
	case err != nil:
		return "", nil, domain.Invalid("file", "This is not a PNG, JPEG or GIF image.")
	case max(size.Width, size.Height) > MaxLogoSide:
		return "", nil, domain.Invalid("file",
			"This image is %d × %d pixels. Use at most %d a side.", size.Width, size.Height, MaxLogoSide)
	}
	pixels, _, err := image.Decode(bytes.NewReader(sent))
	if err != nil || pixels.Bounds().Empty() {
		return "", nil, domain.Invalid("file", "This image is damaged. Save it again and upload that.")
	}
	var encoded bytes.Buffer
	if format == "jpeg" {
		err = jpeg.Encode(&encoded, pixels, &jpeg.Options{Quality: 92})
		return "image/jpeg", encoded.Bytes(), err
	}
	err = png.Encode(&encoded, pixels)
	return "image/png", encoded.Bytes(), err
}
