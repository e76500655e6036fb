-- name: SetBrand :exec
UPDATE businesses SET name = $2, support_email = $3, brand_colour = $4 WHERE live_id = $1;

-- name: SetLogoVersion :exec
UPDATE businesses SET logo_version = $2 WHERE live_id = $1;

-- name: SaveLogo :exec
INSERT INTO logos (business_id, content_type, content) VALUES ($1, $2, $3)
ON CONFLICT (business_id) DO UPDATE SET content_type = excluded.content_type, content = excluded.content;

-- name: GetLogo :one
SELECT content_type, content FROM logos WHERE business_id = $1;

-- name: DeleteLogo :exec
DELETE FROM logos WHERE business_id = $1;
