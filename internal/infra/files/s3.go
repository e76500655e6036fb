package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
)

// partSize is the least that S3 allows, and all the memory that an upload takes.
const partSize = 5 << 20

// S3 keeps content in a bucket, behind presigned links.
type S3 struct {
	client *s3.Client
	bucket *string
}

// OpenS3 connects with the usual AWS_* settings and checks that the bucket is
// there. An empty endpoint means Amazon's own.
func OpenS3(ctx context.Context, bucket, endpoint string) (*S3, error) {
	settings, err := config.LoadDefaultConfig(ctx, config.WithDefaultRegion("us-east-1"))
	if err != nil {
		return nil, fmt.Errorf("read the AWS settings: %w", err)
	}
	store := &S3{bucket: &bucket, client: s3.NewFromConfig(settings, func(o *s3.Options) {
		// R2, B2 and older MinIO refuse the checksums that the SDK adds by default.
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		if endpoint != "" {
			o.BaseEndpoint = &endpoint
		}
		o.UsePathStyle = o.BaseEndpoint != nil
	})}
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	if _, err := store.client.HeadBucket(ctx, &s3.HeadBucketInput{Bucket: &bucket}); err != nil {
		return nil, fmt.Errorf("reach the bucket %q: %w", bucket, err)
	}
	return store, nil
}

// Put implements [Store].
func (s *S3) Put(ctx context.Context, file domain.File, content io.Reader) error {
	key := new(file.StorageKey())
	parts := partReader{content: content, buffer: make([]byte, partSize)}
	if err := parts.next(); err != nil {
		return err
	}
	if len(parts.buffer) < partSize {
		_, err := s.client.PutObject(ctx, &s3.PutObjectInput{
			Bucket: s.bucket, Key: key, ContentType: &file.ContentType, Body: bytes.NewReader(parts.buffer),
		})
		return bucketError(err)
	}

	upload, err := s.client.CreateMultipartUpload(ctx, &s3.CreateMultipartUploadInput{
		Bucket: s.bucket, Key: key, ContentType: &file.ContentType,
	})
	if err != nil {
		return bucketError(err)
	}
	err = s.sendParts(ctx, key, upload.UploadId, &parts)
	if err != nil {
		// The failure may be a cancelled request, and the parts must be deleted even then.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
		defer cancel()
		_, abortErr := s.client.AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{
			Bucket: s.bucket, Key: key, UploadId: upload.UploadId,
		})
		return errors.Join(err, abortErr)
	}
	return nil
}

func (s *S3) sendParts(ctx context.Context, key, uploadID *string, parts *partReader) error {
	var sent []types.CompletedPart
	for len(parts.buffer) > 0 {
		number := new(int32(len(sent) + 1))
		part, err := s.client.UploadPart(ctx, &s3.UploadPartInput{
			Bucket: s.bucket, Key: key, UploadId: uploadID, PartNumber: number, Body: bytes.NewReader(parts.buffer),
		})
		if err != nil {
			return bucketError(err)
		}
		sent = append(sent, types.CompletedPart{PartNumber: number, ETag: part.ETag})
		if err := parts.next(); err != nil {
			return err
		}
	}
	_, err := s.client.CompleteMultipartUpload(ctx, &s3.CompleteMultipartUploadInput{
		Bucket: s.bucket, Key: key, UploadId: uploadID, MultipartUpload: &types.CompletedMultipartUpload{Parts: sent},
	})
	return bucketError(err)
}

// partReader cuts a stream into parts through one buffer.
type partReader struct {
	content io.Reader
	buffer  []byte
}

// next fills the buffer, or reads what is left of the stream. It avoids io.ReadFull,
// which reports a clean end and a broken connection with the same error.
func (p *partReader) next() error {
	p.buffer = p.buffer[:0]
	for len(p.buffer) < cap(p.buffer) {
		n, err := p.content.Read(p.buffer[len(p.buffer):cap(p.buffer)])
		p.buffer = p.buffer[:len(p.buffer)+n]
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func bucketError(err error) error {
	if err == nil {
		return nil
	}
	refusal := domain.Refuse(domain.KindUnavailable,
		"The file store did not take the file. The server’s log has its answer.")
	return fmt.Errorf("%w: %w", refusal, err)
}

// Open implements [Store].
func (s *S3) Open(ctx context.Context, file domain.File) (io.ReadCloser, error) {
	object, err := s.client.GetObject(ctx, &s3.GetObjectInput{Bucket: s.bucket, Key: new(file.StorageKey())})
	if _, gone := errors.AsType[*types.NoSuchKey](err); gone {
		err = fs.ErrNotExist
	}
	if err != nil {
		return nil, fmt.Errorf("read the file: %w", err)
	}
	return object.Body, nil
}

// Size implements [Store].
func (s *S3) Size(ctx context.Context, file domain.File) (int64, error) {
	object, err := s.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: s.bucket, Key: new(file.StorageKey())})
	if _, gone := errors.AsType[*types.NotFound](err); gone {
		err = fs.ErrNotExist
	}
	if err != nil {
		return 0, fmt.Errorf("look for the file: %w", err)
	}
	return aws.ToInt64(object.ContentLength), nil
}

// Link implements [Store].
func (s *S3) Link(ctx context.Context, file domain.File) (string, error) {
	request, err := s3.NewPresignClient(s.client).PresignGetObject(ctx, &s3.GetObjectInput{
		Bucket: s.bucket, Key: new(file.StorageKey()), ResponseContentDisposition: new(Disposition(file.Name)),
	}, s3.WithPresignExpires(links.FileLifetime))
	if err != nil {
		return "", fmt.Errorf("sign a download link: %w", err)
	}
	return request.URL, nil
}

// Delete implements [Store].
func (s *S3) Delete(ctx context.Context, file domain.File) error {
	_, err := s.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: s.bucket, Key: new(file.StorageKey())})
	if _, gone := errors.AsType[*types.NoSuchKey](err); err != nil && !gone {
		return fmt.Errorf("delete the file: %w", err)
	}
	return nil
}
