namespace Pilm.Cluster.Nodes;

/// <summary>What the user calls a node's security options, so that a refusal names what they can change.</summary>
internal sealed record SecurityOptionNames(string Certificate, string Authority, string Insecure)
{
    /// <summary>The library's names. The command line brings its own.</summary>
    public static SecurityOptionNames Library { get; } =
        new(
            nameof(PilmNodeOptions.CertificateFile),
            nameof(PilmNodeOptions.AuthorityFile),
            nameof(PilmNodeOptions.Insecure)
        );
}
