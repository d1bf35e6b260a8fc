namespace Pilm.Cluster.Nodes;

/// <summary>What the user calls a node's security options, so that a refusal names what they can change.</summary>
internal sealed record SecurityOptionNames(
    string Certificate,
    string Authority,
    string Insecure,
    string Strict,
    string Bind
);
