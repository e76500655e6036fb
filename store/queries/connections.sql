-- name: GetConnection :one
SELECT * FROM connections WHERE business_id = $1 AND type = $2;

-- name: ListBrokenConnections :many
SELECT * FROM connections WHERE business_id = $1 AND trouble_since IS NOT NULL ORDER BY type;

-- name: ListEveryConnection :many
-- Across businesses, for the periodic work.
SELECT * FROM connections WHERE type = ANY(@types::text[]) ORDER BY business_id, type;

-- name: SaveConnection :exec
-- The update cursor belongs to one app, so saving another app resets it.
INSERT INTO connections (business_id, type, sealed, app_id, app_name, checked_at) VALUES ($1, $2, $3, $4, $5, $6)
ON CONFLICT (business_id, type) DO UPDATE SET
    sealed = excluded.sealed, app_id = excluded.app_id, app_name = excluded.app_name, checked_at = excluded.checked_at,
    news_cursor = CASE WHEN connections.app_id = excluded.app_id THEN connections.news_cursor ELSE '' END;

-- name: MarkConnectionChecked :exec
UPDATE connections SET checked_at = $3, app_name = $4 WHERE business_id = $1 AND type = $2;

-- name: DeleteConnection :exec
DELETE FROM connections WHERE business_id = $1 AND type = $2;

-- name: RaiseConnectionAlert :one
-- Reports whether the alert is new. An alert that halts the connection is not replaced by
-- one that does not.
UPDATE connections c SET
    trouble = CASE WHEN c.halted AND NOT @halted::boolean THEN c.trouble ELSE @trouble END,
    remedy = CASE WHEN c.halted AND NOT @halted::boolean THEN c.remedy ELSE @remedy END,
    halted = c.halted OR @halted::boolean, trouble_since = coalesce(c.trouble_since, @now::timestamptz)
WHERE c.business_id = @business_id AND c.type = @type
RETURNING (c.trouble_since = @now::timestamptz)::boolean;

-- name: ClearConnectionAlert :exec
-- Ends a halt if resume is set. Clears the alert, unless a place still has one.
UPDATE connections c SET halted = false,
    trouble = coalesce(p.trouble, ''), remedy = CASE WHEN c.halted OR p.trouble IS NULL THEN '' ELSE c.remedy END,
    trouble_since = CASE WHEN p.trouble IS NOT NULL THEN c.trouble_since END
FROM (SELECT max(trouble) AS trouble FROM places WHERE business_id = @business_id AND type = @type AND trouble <> '') p
WHERE c.business_id = @business_id AND c.type = @type AND c.trouble_since IS NOT NULL
    AND (@resume::boolean OR NOT c.halted);

-- name: PauseConnection :exec
UPDATE connections SET paused_until = greatest(paused_until, @until::timestamptz)
WHERE business_id = @business_id AND type = @type;

-- name: SaveUpdateCursor :exec
UPDATE connections SET news_cursor = $3 WHERE type = $1 AND app_id = $2;

-- name: ListPlaces :many
SELECT * FROM places WHERE business_id = $1 AND type = $2 ORDER BY lower(name), id;

-- name: SavePlace :exec
INSERT INTO places (business_id, type, id, name, kind, ref, sealed) VALUES ($1, $2, $3, $4, $5, $6, $7)
ON CONFLICT (business_id, type, id) DO UPDATE SET
    name = excluded.name, kind = excluded.kind, ref = excluded.ref, sealed = excluded.sealed;

-- name: SetPlaceAlert :exec
UPDATE places SET trouble = $4 WHERE business_id = $1 AND type = $2 AND id = $3;

-- name: ClearIdlePlaces :exec
-- Clears the alerts of places where nobody has access any more.
UPDATE places SET trouble = ''
WHERE business_id = @business_id AND type = @type AND trouble <> '' AND id <> ALL(@busy::text[]);

-- name: ListQuotaUses :many
SELECT used_at FROM quota_uses WHERE business_id = $1 AND quota = $2 AND used_at > $3 ORDER BY used_at;

-- name: InsertQuotaUse :exec
INSERT INTO quota_uses (business_id, quota, used_at) VALUES ($1, $2, $3);

-- name: PruneQuotaUses :exec
DELETE FROM quota_uses WHERE used_at < $1;

-- name: DeletePlace :exec
DELETE FROM places WHERE business_id = $1 AND type = $2 AND id = $3;
