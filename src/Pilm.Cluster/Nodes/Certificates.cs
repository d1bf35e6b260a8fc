using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Pilm.Cluster.Nodes;

/// <summary>A node's own certificate, and the authority whose certificates it trusts.</summary>
internal sealed record NodeIdentity(X509Certificate2 Certificate, X509Certificate2 Authority);

/// <summary>A cluster's private authority. Whoever holds a certificate from it may join, and nobody else.</summary>
internal static class Certificates
{
    private const string ServerUse = "1.3.6.1.5.5.7.3.1",
        ClientUse = "1.3.6.1.5.5.7.3.2";

    public static X509Certificate2 NewAuthority(int days)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(
            $"CN=PilmAkka cluster {RandomNumberGenerator.GetHexString(8)}",
            key,
            HashAlgorithmName.SHA256
        );
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, true, 0, true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, false));
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(days));
    }

    /// <summary>The certificate and its key, as one PEM text.</summary>
    public static string Issue(X509Certificate2 authority, IReadOnlyList<string> hosts)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (subject, names) = (new X500DistinguishedNameBuilder(), new SubjectAlternativeNameBuilder());
        subject.AddCommonName(hosts[0][..Math.Min(64, hosts[0].Length)]);
        foreach (string host in hosts)
        {
            if (IPAddress.TryParse(host, out IPAddress? address))
                names.AddIpAddress(address);
            else
                names.AddDnsName(host);
        }
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, true));
        request.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension([new Oid(ServerUse), new Oid(ClientUse)], false)
        );
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false)
        );
        using X509Certificate2 issued = request.Create(
            authority,
            DateTimeOffset.UtcNow.AddDays(-1),
            authority.NotAfter,
            RandomNumberGenerator.GetBytes(16)
        );
        return $"{issued.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";
    }

    public static X509Certificate2 LoadAuthority(string path) =>
        Load(path, () => X509Certificate2.CreateFromPem(File.ReadAllText(path)));

    /// <summary>From one PEM file. The key goes through PKCS #12, since Windows will not use one that is only in memory for TLS.</summary>
    public static X509Certificate2 LoadWithKey(string path) => Load(path, () =>
        {
            using var pair = X509Certificate2.CreateFromPemFile(path);
            return X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null);
        });

    /// <summary>Null if neither file is named.</summary>
    public static NodeIdentity? LoadIdentity(string? certificatePath, string? authorityPath)
    {
        if (certificatePath is null && authorityPath is null)
            return null;
        if (certificatePath is null || authorityPath is null)
            throw new InputException("A node's certificate and its authority go together: give both --cert and --ca.");
        var identity = new NodeIdentity(LoadWithKey(certificatePath), LoadAuthority(authorityPath));
        return IsIssuedBy(identity.Certificate, identity.Authority)
            ? identity
            : throw new InputException($"{certificatePath} has expired, or was not issued by {authorityPath}.");
    }

    public static X509ChainPolicy Trusting(X509Certificate2 authority) =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { authority },
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };

    public static bool IsIssuedBy(X509Certificate2? certificate, X509Certificate2 authority)
    {
        using var chain = new X509Chain { ChainPolicy = Trusting(authority) };
        return certificate is not null && chain.Build(certificate);
    }

    private static X509Certificate2 Load(string path, Func<X509Certificate2> load)
    {
        try
        {
            return load();
        }
        catch (Exception error)
            when (error is CryptographicException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be used as a certificate: {error.Message}");
        }
    }
}
