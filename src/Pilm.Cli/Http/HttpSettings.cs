using Pilm.Cluster.Nodes;

namespace Pilm.Cli.Http;

/// <summary>How a node serves HTTP. With a certificate it serves HTTPS only.</summary>
internal sealed record HttpSettings(Endpoint Endpoint, string? Token, long UploadLimitBytes)
{
    public const int DefaultUploadMegabytes = 4096;
    private const int ShortestToken = 16;

    /// <summary>From a file, or else from PILM_TOKEN; never from the command line, which other users can see.</summary>
    public static string? ReadToken(string? path)
    {
        if (path is not null && !File.Exists(path))
            throw new InputException($"{path}: no such file.");
        string? token = (
            path is null ? Environment.GetEnvironmentVariable("PILM_TOKEN") : File.ReadAllText(path)
        )?.Trim();
        if (path is null && token is null or "")
            return null;
        return token!.Length >= ShortestToken && token.All(c => c is > ' ' and <= '~')
            ? token
            : throw new InputException(
                $"The token must be at least {ShortestToken} printable ASCII characters without blanks."
            );
    }

    public HttpSettings Checked(NodeSettings node) =>
        Endpoint.IsLoopback || node.Insecure || (node.Identity is not null && Token is not null)
            ? this
            : throw new InputException(
                $"HTTP on {Endpoint} is not confined to loopback, and needs TLS and a token. Give --cert, --ca and --token-file (see pilm certs), or --insecure on a network that you trust."
            );
}
