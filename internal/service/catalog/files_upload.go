package catalog

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"mime"
	"path"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Upload is a file that is being uploaded.
type Upload struct {
	Content     io.Reader
	ContentType string
	// Name is called after the content has been read, because a form may send the name last.
	Name func() (string, error)
}

// ErrFileTooLarge refuses a file over [domain.MaxFileSize].
var ErrFileTooLarge = domain.Refuse(domain.KindTooLarge, "A file can be at most %d MiB.", domain.MaxFileSize>>20)

// AddFile streams a file into the store and attaches it. open is called only if
// the entitlement can take one. A failed upload leaves nothing behind.
func (s *Service) AddFile(
	ctx context.Context, caller domain.Caller, entitlementID string, open func() (Upload, error),
) (domain.File, error) {
	if _, err := requireFilesType(s.DB.GetEntitlement(ctx, caller.BusinessID, entitlementID)); err != nil {
		return domain.File{}, err
	}
	upload, err := open()
	if err != nil {
		return domain.File{}, err
	}
	// The row comes first, so that content left by a crash is found and purged.
	now := s.Now()
	file := domain.File{
		ID: domain.NewID(domain.PrefixFile), BusinessID: caller.BusinessID,
		ContentType: cleanContentType(upload.ContentType), CreatedAt: now, UnusedSince: &now,
	}
	if err := s.DB.SaveFile(ctx, store.SaveFileParams(file)); err != nil {
		return domain.File{}, fmt.Errorf("save the file: %w", err)
	}
	err = s.receive(ctx, &file, upload)
	if err == nil {
		err = s.attach(ctx, entitlementID, file)
	}
	if err != nil {
		return domain.File{}, errors.Join(err, s.PurgeFile(context.WithoutCancel(ctx), file.BusinessID, file.ID))
	}
	return file, nil
}

func (s *Service) receive(ctx context.Context, file *domain.File, upload Upload) error {
	content := &measuredReader{content: upload.Content, sum: sha256.New()}
	if err := s.Files.Put(ctx, *file, content); err != nil {
		return err
	}
	name, err := upload.Name()
	if err != nil {
		return err
	}
	file.Name = cleanFileName(name)
	file.Size = content.size
	file.SHA256 = hex.EncodeToString(content.sum.Sum(nil))

	var problems domain.Problems
	problems.Required("filename", file.Name, domain.MaxName)
	if file.Size == 0 {
		problems.Add("file", "The file is empty.")
	}
	return problems.Err()
}

func (s *Service) attach(ctx context.Context, entitlementID string, file domain.File) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		entitlement, err := requireFilesType(tx.LockEntitlement(ctx, file.BusinessID, entitlementID))
		if err != nil {
			return err
		}
		if err := tx.SaveFile(ctx, store.SaveFileParams(file)); err != nil {
			return fmt.Errorf("save the file: %w", err)
		}
		add := func(ids []string) []string { return append(ids, file.ID) }
		return s.editContent(ctx, tx, entitlement, func() error {
			return s.editFiles(ctx, tx, entitlement, "file", add)
		})
	})
}

// measuredReader counts and hashes the bytes that are read. It fails beyond [domain.MaxFileSize].
type measuredReader struct {
	content io.Reader
	sum     hash.Hash
	size    int64
}

func (m *measuredReader) Read(p []byte) (int, error) {
	n, err := m.content.Read(p)
	m.sum.Write(p[:n])
	m.size += int64(n)
	if m.size > domain.MaxFileSize {
		return n, ErrFileTooLarge
	}
	if err != nil && err != io.EOF {
		return n, domain.Refuse(domain.KindMalformed,
			"The upload broke off before the end of the file, so nothing was stored.")
	}
	return n, err
}

// cleanFileName removes the folders that some browsers send, and the control characters
// that could disguise the extension. It accepts any alphabet.
func cleanFileName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return -1
		}
		return r
	}, norm.NFC.String(strings.ToValidUTF8(name, "\uFFFD")))
	name = strings.TrimSpace(path.Base(strings.ReplaceAll(name, `\`, "/")))
	if strings.Trim(name, "./") == "" {
		return ""
	}
	return name
}

func cleanContentType(declared string) string {
	mediaType, _, err := mime.ParseMediaType(declared)
	if err != nil || !strings.Contains(mediaType, "/") || len(mediaType) > domain.MaxName {
		return "application/octet-stream"
	}
	return mediaType
}
