using System.Security.Cryptography.X509Certificates;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>A node's own certificate, and the authority whose certificates it trusts.</summary>
internal sealed record NodeIdentity(X509Certificate2 Certificate, X509Certificate2 Authority)
{
    // Time enough to renew, holidays included.
    private static readonly TimeSpan WarnWithin = TimeSpan.FromDays(30);

    /// <summary>When the first of the two runs out, in UTC.</summary>
    public DateTime Expiry => new[] { Certificate.NotAfter, Authority.NotAfter }.Min().ToUniversalTime();

    /// <summary>Null while the end is far.</summary>
    public string? Warning =>
        Expiry - DateTime.UtcNow > WarnWithin
            ? null
            : $"The node's certificate is valid only until {Expiry:yyyy-MM-dd HH:mm} UTC. "
                + "Renew it with pilm certs, and restart the node.";

    /// <summary>Open connections last, but no new one can be made.</summary>
    public Wait? Lapse => DateTime.UtcNow > Expiry ? new Wait(WaitCause.Certificate, Warning!) : null;

    /// <summary>Null if neither file is named.</summary>
    public static NodeIdentity? Load(string? certificatePath, string? authorityPath, SecurityOptionNames names)
    {
        if (certificatePath is null && authorityPath is null)
            return null;
        if (certificatePath is null || authorityPath is null)
        {
            throw new InputException(
                "A node's certificate and its authority go together: "
                    + $"give both {names.Certificate} and {names.Authority}."
            );
        }

        X509Certificate2 certificate = Certificates.LoadWithKey(certificatePath);
        X509Certificate2 authority = Certificates.LoadAuthority(authorityPath);
        var identity = new NodeIdentity(certificate, authority);
        if (identity.Lapse is not null)
            throw new InputException($"{certificatePath} or {authorityPath} has expired. Renew both with pilm certs.");
        if (!Certificates.IsIssuedBy(certificate, authority))
            throw new InputException($"{certificatePath} was not issued by {authorityPath}, or is not valid yet.");
        return identity;
    }
}
