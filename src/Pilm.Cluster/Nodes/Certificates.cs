using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Pilm.Cluster.Nodes;

/// <summary>A cluster's private authority. Whoever holds a certificate from it may join, and nobody else.</summary>
internal static class Certificates
{
    private const string ServerAuthenticationOid = "1.3.6.1.5.5.7.3.1";
    private const string ClientAuthenticationOid = "1.3.6.1.5.5.7.3.2";

    private const string AuthorityPrefix = "CN=PilmAkka cluster ";

    // The limit of X.509. Peers check the alternative names, which are whole.
    private const int MaxCommonNameLength = 64;
    private const int SerialNumberBytes = 16;

    // A day back, for machines whose clocks are behind.
    private static DateTimeOffset NotBefore => DateTimeOffset.UtcNow.AddDays(-1);

    public static X509Certificate2 NewAuthority(DateTimeOffset until)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var subject = new X500DistinguishedName($"{AuthorityPrefix}{RandomNumberGenerator.GetHexString(8)}");
        return SignAuthority(subject, key, until);
    }

    /// <summary>With the same name and key, so that nodes with the old and the new trust each other.</summary>
    public static X509Certificate2 Extend(X509Certificate2 authority, DateTimeOffset until)
    {
        using ECDsa key = authority.GetECDsaPrivateKey()
            ?? throw new InputException("The authority was not made by pilm certs.");
        return SignAuthority(authority.SubjectName, key, until);
    }

    /// <summary>The certificate and its key, as one PEM text.</summary>
    public static string Issue(X509Certificate2 authority, IReadOnlyList<string> hosts, DateTimeOffset until)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(hosts[0][..Math.Min(MaxCommonNameLength, hosts[0].Length)]);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);

        OidCollection uses = [new Oid(ServerAuthenticationOid), new Oid(ClientAuthenticationOid)];
        var extensions = request.CertificateExtensions;
        extensions.Add(AlternativeNames(hosts));
        extensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        extensions.Add(new X509EnhancedKeyUsageExtension(uses, critical: false));
        extensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(
                authority,
                includeKeyIdentifier: true,
                includeIssuerAndSerial: false
            )
        );

        byte[] serialNumber = RandomNumberGenerator.GetBytes(SerialNumberBytes);
        using X509Certificate2 issued = request.Create(authority, NotBefore, until, serialNumber);
        return ToPem(issued, key);
    }

    public static string ToPem(X509Certificate2 certificate, ECDsa key) =>
        $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n";

    public static X509Certificate2 LoadAuthority(string path) =>
        Load(path, () => X509Certificate2.CreateFromPem(File.ReadAllText(path)));

    /// <summary>From one PEM file.</summary>
    public static X509Certificate2 LoadWithKey(string path) => Load(path, () => ReadWithKey(path));

    /// <summary>For signing only, so its key stays in memory and outlasts the certificate that it came with.</summary>
    public static X509Certificate2 LoadSigner(string path) =>
        Load(path, () => X509Certificate2.CreateFromPemFile(path));

    /// <summary>Replaces the certificate in a PEM text. Its key is not exported, which Windows may forbid.</summary>
    public static string Replace(string pem, X509Certificate2 certificate)
    {
        PemFields first = PemEncoding.Find(pem);
        int end = first.Location.End.Value;
        return pem[first.Label] == "CERTIFICATE"
            ? pem[..first.Location.Start] + certificate.ExportCertificatePem() + pem[end..]
            : pem[..end] + Replace(pem[end..], certificate);
    }

    public static X509ChainPolicy Trusting(X509Certificate2 authority) =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { authority },
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };

    /// <summary>Whether it names an authority that was made here. That proves nothing to a peer.</summary>
    public static bool NamesOwnIssuer(X509Certificate2 certificate) =>
        certificate.Issuer.StartsWith(AuthorityPrefix, StringComparison.Ordinal);

    public static bool IsIssuedBy(X509Certificate2? certificate, X509Certificate2 authority)
    {
        using var chain = new X509Chain { ChainPolicy = Trusting(authority) };
        return certificate is not null && chain.Build(certificate);
    }

    private static X509Certificate2 SignAuthority(X500DistinguishedName subject, ECDsa key, DateTimeOffset until)
    {
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        var extensions = request.CertificateExtensions;
        extensions.Add(
            new X509BasicConstraintsExtension(
                certificateAuthority: true,
                hasPathLengthConstraint: true,
                pathLengthConstraint: 0,
                critical: true
            )
        );
        extensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        extensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request.CreateSelfSigned(NotBefore, until);
    }

    private static X509Extension AlternativeNames(IReadOnlyList<string> hosts)
    {
        var names = new SubjectAlternativeNameBuilder();
        foreach (string host in hosts)
        {
            if (IPAddress.TryParse(host, out IPAddress? address))
                names.AddIpAddress(address);
            else
                names.AddDnsName(host);
        }
        return names.Build();
    }

    // The key goes through PKCS #12, since Windows will not use one that is only in memory for TLS.
    private static X509Certificate2 ReadWithKey(string path)
    {
        using var pair = X509Certificate2.CreateFromPemFile(path);
        return X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), password: null);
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
