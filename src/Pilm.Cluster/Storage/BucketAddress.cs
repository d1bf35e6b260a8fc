using System.Web;

namespace Pilm.Cluster.Storage;

/// <summary>From <c>https://key:secret@host:port/bucket/folder?option=…</c>.</summary>
internal sealed class BucketAddress
{
    private const string RegionOption = "region";
    private const string AuthorityOption = "ca";

    private BucketAddress(Uri url, string bucket, string folder)
    {
        Server = new Uri(url.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped));
        Bucket = bucket;
        Prefix = folder == "" ? "" : $"{folder}/";

        var options = HttpUtility.ParseQueryString(url.Query);
        if (options.AllKeys.Except([RegionOption, AuthorityOption]).Any())
            throw new InputException($"The object store's only options are {RegionOption} and {AuthorityOption}.");
        Region = options[RegionOption];
        AuthorityFile = options[AuthorityOption];
        if (url.UserInfo != "")
        {
            Keys = url.UserInfo.Split(':', 2) is [var id, var secret]
                ? (Uri.UnescapeDataString(id), Uri.UnescapeDataString(secret))
                : throw Malformed();
        }
    }

    public Uri Server { get; }

    public string Bucket { get; }

    /// <summary>Empty, or a folder with its slash.</summary>
    public string Prefix { get; }

    public string? Region { get; }

    /// <summary>The authorities to trust in place of the machine's.</summary>
    public string? AuthorityFile { get; }

    public (string Id, string Secret)? Keys { get; }

    public string? Exposure =>
        Server.Scheme == Uri.UriSchemeHttps || Server.IsLoopback
            ? null
            : $"The object store at {Server.Host} is reached without TLS, so others on the network can read and "
                + $"damage all runs. Give its https address, with ?{AuthorityOption}=FILE if its certificate is from "
                + "an authority of your own.";

    public static BucketAddress Parse(string text)
    {
        // A slash in a secret would turn the rest of it into the path, which messages show.
        if (
            !Uri.TryCreate(text, UriKind.Absolute, out Uri? url)
            || url.Scheme is not ("https" or "http")
            || url.AbsolutePath.Contains('@')
            || url.Fragment != ""
        )
        {
            throw Malformed();
        }
        return
            Uri.UnescapeDataString(url.AbsolutePath).Split('/', StringSplitOptions.RemoveEmptyEntries)
                is [var bucket, .. var folders]
            ? new BucketAddress(url, bucket, string.Join('/', folders))
            : throw Malformed();
    }

    /// <summary>Without the keys.</summary>
    public override string ToString() => $"{Server}{Bucket}/{Prefix}".TrimEnd('/');

    private static InputException Malformed() =>
        new(
            "The object store must be https://host:port/bucket, or https://key:secret@host:port/bucket/folder. "
                + "Name the server even if it is Amazon's, and percent-encode special characters in a secret."
        );
}
