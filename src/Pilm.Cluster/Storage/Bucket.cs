using System.Net;
using System.Security.Authentication;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;

namespace Pilm.Cluster.Storage;

/// <summary>An S3-compatible object store, through the AWS SDK.</summary>
internal sealed class Bucket : IObjectStore
{
    // Tells our objects from whatever else lies in the bucket.
    private const string NamePrefix = "pilm-";

    // Such stores fail a request now and then. After that the run waits, and tries again by itself.
    private const int Retries = 2;

    // As for the database's statements: the first suits a slow link, and the second a request without a body.
    private static readonly TimeSpan BulkTimeout = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan SmallTimeout = TimeSpan.FromSeconds(15);

    private readonly BucketAddress _address;
    private readonly BucketConnections _connections;
    private volatile AmazonS3Client _client;

    /// <summary>It calls no server yet.</summary>
    /// <exception cref="InputException">There are no keys, or a file cannot be read.</exception>
    public Bucket(BucketAddress address)
    {
        _address = address;
        _connections = new BucketConnections(address);
        _client = NewClient();
    }

    public string Place => _address.ToString();

    public string? Exposure => _address.Exposure;

    public void Put(string name, byte[] bytes)
    {
        var request = new PutObjectRequest
        {
            BucketName = _address.Bucket,
            Key = KeyOf(name),
            InputStream = new MemoryStream(bytes, writable: false),
            UseChunkEncoding = false,
        };
        Call(bytes.Length, timeout => _client.PutObjectAsync(request, timeout));
    }

    public bool TryRead(string name, Memory<byte> bytes) => Call(bytes.Length, async timeout =>
        {
            try
            {
                using GetObjectResponse found = await _client.GetObjectAsync(_address.Bucket, KeyOf(name), timeout);
                if (found.ContentLength >= 0 && found.ContentLength != bytes.Length)
                    return false;
                await found.ResponseStream.ReadExactlyAsync(bytes, timeout);
                return true;
            }
            catch (AmazonS3Exception error) when (IsMissing(error))
            {
                return false;
            }
        });

    public void Delete(string name) => Call(length: 0, async timeout =>
        {
            try
            {
                return await _client.DeleteObjectAsync(_address.Bucket, KeyOf(name), timeout);
            }
            catch (AmazonS3Exception error) when (IsMissing(error))
            {
                return null;
            }
        });

    private static bool IsMissing(AmazonS3Exception error) => error.ErrorCode == "NoSuchKey";

    // The server's own message is left out, since it may quote the key.
    private static (StoreFault Fault, string Reason) Diagnose(Exception error) =>
        error switch
        {
            AmazonServiceException { StatusCode: > 0 } answer => Diagnose(answer.StatusCode, answer.ErrorCode ?? ""),
            BucketConnections.WithheldAnswerException answer => Diagnose(answer.Status, answer.Code),
            OperationCanceledException => (StoreFault.Away, "does not answer"),
            AuthenticationException => (StoreFault.Refusing, $"is not trusted: {error.Message.TrimEnd('.')}"),
            { InnerException: { } cause } => Diagnose(cause),
            _ => (StoreFault.Away, $"cannot be reached: {error.Message.TrimEnd('.')}"),
        };

    private static (StoreFault Fault, string Reason) Diagnose(HttpStatusCode status, string code)
    {
        string answer = $"answers {(int)status} {RunTable.AsNote(code)}".TrimEnd();
        return ((int)status, code) switch
        {
            (507, _) or (_, "QuotaExceeded" or "XMinioAdminBucketQuotaExceeded") => (StoreFault.Full, answer),
            (>= 500 or 408 or 409 or 429, _) or (_, "RequestTimeout" or "IncompleteBody") => (StoreFault.Away, answer),
            (401 or 403, _) => (StoreFault.Refusing, $"{answer}. Check the keys, their rights and the clock"),
            (404, _) => (StoreFault.Refusing, $"{answer}. Check the address, and make the bucket"),
            _ => (StoreFault.Refusing, $"{answer}. Check the server's address, the region and the keys"),
        };
    }

    private string KeyOf(string name) => _address.Prefix + NamePrefix + name;

    private AmazonS3Client NewClient()
    {
        var config = new AmazonS3Config
        {
            // Left to the environment, the mode may be one that asks a cloud's metadata address.
            DefaultConfigurationMode = DefaultConfigurationMode.Standard,
            IgnoreConfiguredEndpointUrls = true,
            ServiceURL = _address.Server.ToString(),
            AuthenticationRegion = _address.Region ?? BucketKeys.Variable("AWS_REGION"),
            ForcePathStyle = true,
            UseDualstackEndpoint = false,
            UseFIPSEndpoint = false,
            HttpClientFactory = _connections,
            RetryMode = RequestRetryMode.Standard,
            MaxErrorRetry = Retries,
            DisableLogging = true,

            // Not every store knows Amazon's checksums. The signature covers what is written, and ours what is read.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        return new AmazonS3Client(BucketKeys.For(_address), config);
    }

    private T Call<T>(int length, Func<CancellationToken, Task<T>> send)
    {
        using var timeout = new CancellationTokenSource(length == 0 ? SmallTimeout : BulkTimeout);
        try
        {
            return send(timeout.Token).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            var (fault, reason) = Diagnose(error);
            if (fault == StoreFault.Refusing)
                RenewKeys();
            throw new StoreUnavailableException($"The object store {Place} {reason}.") { Fault = fault };
        }
    }

    // Those in the credentials file may have been replaced.
    private void RenewKeys()
    {
        try
        {
            _client = NewClient();
        }
        catch (InputException)
        {
            // The file is being written, or the refusal says enough.
        }
    }
}
