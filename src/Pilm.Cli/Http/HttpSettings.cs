using Pilm.Cluster.Nodes;

namespace Pilm.Cli.Http;

/// <summary>How a node serves HTTP. With a certificate it serves HTTPS only.</summary>
internal sealed record HttpSettings(Endpoint Endpoint, string? Token, int MaxUploadMegabytes)
{
    public const int DefaultUploadMegabytes = 4096;

    // A shorter one could be guessed.
    private const int MinTokenLength = 16;

    public long MaxUploadBytes => MaxUploadMegabytes * 1024L * 1024;

    /// <summary>From a file or else from PILM_TOKEN; never from the command line, which other users can see.</summary>
    public static string? ReadToken(string? path)
    {
        if (path is null)
        {
            string? fromEnvironment = Environment.GetEnvironmentVariable("PILM_TOKEN")?.Trim();
            return string.IsNullOrEmpty(fromEnvironment) ? null : CheckToken(fromEnvironment);
        }
        if (!File.Exists(path))
            throw new InputException($"{path}: no such file.");
        return CheckToken(File.ReadAllText(path).Trim());
    }

    public HttpSettings Checked(NodeSettings node)
    {
        bool isProtected = node.Identity is not null && Token is not null;
        if (Endpoint.IsLoopback || isProtected || node.Insecure)
            return this;
        throw new InputException(
            $"HTTP on {Endpoint} is not confined to loopback, and needs TLS and a token. "
                + "Give --cert, --ca and --token-file (see pilm certs), or --insecure on a network that you trust."
        );
    }

    private static string CheckToken(string token)
    {
        if (token.Length >= MinTokenLength && token.All(c => c is > ' ' and <= '~'))
            return token;
        throw new InputException(
            $"The token must be at least {MinTokenLength} printable ASCII characters without blanks."
        );
    }
}
