using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;
using Amazon.Runtime;

namespace Pilm.Cluster.Storage;

/// <summary>The SDK's only way out. It leads to the server that the user has named, and to no other.</summary>
internal sealed partial class BucketConnections(BucketAddress address) : HttpClientFactory
{
    // Short, so that a node soon notices that the server is away.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(5);

    // A name that has moved to another server is looked up again.
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(1);

    // It is never disposed, since its connections end by themselves.
    private readonly OneServer _handler = HandlerFor(address);

    public override HttpClient CreateHttpClient(IClientConfig clientConfig) =>
        new(_handler, disposeHandler: false) { Timeout = Timeout.InfiniteTimeSpan };

    public override bool UseSDKHttpClientCaching(IClientConfig clientConfig) => false;

    public override bool DisposeHttpClientsAfterUse(IClientConfig clientConfig) => true;

    private static OneServer HandlerFor(BucketAddress address) =>
        new(address.Server) { InnerHandler = SocketsFor(address) };

    private static SocketsHttpHandler SocketsFor(BucketAddress address) =>
        new()
        {
            AllowAutoRedirect = false,
            ConnectTimeout = ConnectTimeout,
            PooledConnectionLifetime = ConnectionLifetime,
            UseProxy = !address.Server.IsLoopback,
            SslOptions = { CertificateChainPolicy = Trusting(address.AuthorityFile) },
        };

    private static X509ChainPolicy Trusting(string? authorityFile)
    {
        var policy = new X509ChainPolicy
        {
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        if (authorityFile is null)
            return policy;
        try
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.ImportFromPemFile(authorityFile);
            return policy.CustomTrustStore.Count > 0 ? policy : throw new CryptographicException("It holds none.");
        }
        catch (Exception error)
            when (error is CryptographicException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{authorityFile} cannot be used as a certificate: {error.Message}");
        }
    }

    [GeneratedRegex(@"<Code>(\w{1,64})</Code>")]
    private static partial Regex ErrorCode();

    /// <summary>An answer that the SDK is not shown.</summary>
    public sealed class WithheldAnswerException(HttpStatusCode status, string code) : Exception
    {
        public HttpStatusCode Status { get; } = status;

        public string Code { get; } = code;
    }

    private sealed class OneServer(Uri server) : DelegatingHandler
    {
        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            if (request.RequestUri!.GetLeftPart(UriPartial.Authority) != server.GetLeftPart(UriPartial.Authority))
                throw new WithheldAnswerException(HttpStatusCode.MisdirectedRequest, "AnotherServer");
            HttpResponseMessage answer = await base.SendAsync(request, cancellationToken);

            // On these the SDK would go looking for the bucket in other regions.
            if (answer.StatusCode is < HttpStatusCode.MultipleChoices or > HttpStatusCode.BadRequest)
                return answer;
            using (answer)
            {
                string body = await answer.Content.ReadAsStringAsync(cancellationToken);
                throw new WithheldAnswerException(answer.StatusCode, ErrorCode().Match(body).Groups[1].Value);
            }
        }
    }
}
