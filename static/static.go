// Package static embeds and serves the stylesheet, the scripts, the font and the icons.
package static

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"time"
)

// third_party is served as vendor. It cannot have that name here, since a Go
// module's download leaves such folders out.
//
//go:embed app.css app.js favicon.svg third_party/htmx/*.js third_party/inter/*.woff2 third_party/lucide/*.svg
var files embed.FS

type asset struct {
	content []byte
	// gzipped is nil for what does not shrink.
	gzipped []byte
	version string
}

var assets sync.Map

func load(name string) (*asset, bool) {
	if cached, ok := assets.Load(name); ok {
		return cached.(*asset), true
	}
	path := name
	if rest, ok := strings.CutPrefix(name, "vendor/"); ok {
		path = "third_party/" + rest
	}
	content, err := files.ReadFile(path)
	if err != nil {
		return nil, false
	}
	sum := sha256.Sum256(content)
	loaded := &asset{content: content, version: hex.EncodeToString(sum[:6])}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, writeErr := packer.Write(content)
	closeErr := packer.Close()
	if writeErr == nil && closeErr == nil && packed.Len() < len(content)*9/10 {
		loaded.gzipped = packed.Bytes()
	}
	assets.Store(name, loaded)
	return loaded, true
}

// URL returns the path of an asset. It changes with the content, so browsers may cache it forever.
func URL(name string) string {
	if found, ok := load(name); ok {
		return "/static/" + name + "?v=" + found.version
	}
	return "/static/" + name
}

// Serve sends an asset, and reports false if there is none of that name.
func Serve(w http.ResponseWriter, r *http.Request, name string) bool {
	found, ok := load(name)
	if !ok {
		return false
	}
	w.Header().Set("Cache-Control", "public, max-age=86400")
	if r.URL.Query().Get("v") == found.version {
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	w.Header().Set("Vary", "Accept-Encoding")
	content := found.content
	if found.gzipped != nil && strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		content = found.gzipped
	}
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	return true
}

var (
	svgShapes = regexp.MustCompile(`(?s)<svg[^>]*>(.*)</svg>`)
	icons     sync.Map
)

// Icon returns the shapes of an icon in third_party/lucide, to go inside an svg element.
func Icon(name string) (string, bool) {
	if cached, ok := icons.Load(name); ok {
		return cached.(string), true
	}
	content, _ := files.ReadFile("third_party/lucide/" + name + ".svg")
	match := svgShapes.FindSubmatch(content)
	if match == nil {
		return "", false
	}
	shapes := strings.Join(strings.Fields(string(match[1])), " ")
	icons.Store(name, shapes)
	return shapes, true
}
