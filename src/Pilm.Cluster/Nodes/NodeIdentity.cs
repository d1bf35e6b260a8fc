using System.Security.Cryptography.X509Certificates;

namespace Pilm.Cluster.Nodes;

/// <summary>A node's own certificate, and the authority whose certificates it trusts.</summary>
internal sealed record NodeIdentity(X509Certificate2 Certificate, X509Certificate2 Authority)
{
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
        if (!Certificates.IsIssuedBy(certificate, authority))
            throw new InputException($"{certificatePath} has expired, or was not issued by {authorityPath}.");
        return new NodeIdentity(certificate, authority);
    }
}
