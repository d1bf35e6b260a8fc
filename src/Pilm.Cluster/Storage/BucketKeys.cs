using Amazon.Runtime;
using Amazon.Runtime.CredentialManagement;

namespace Pilm.Cluster.Storage;

/// <summary>
/// Finds the keys to a bucket without asking any server. The SDK's own search would call a cloud's metadata address,
/// and whatever a profile names.
/// </summary>
internal static class BucketKeys
{
    public static AWSCredentials For(BucketAddress address)
    {
        if (address.Keys is var (id, secret))
            return new BasicAWSCredentials(id, secret);
        return From(Variable("AWS_ACCESS_KEY_ID"), Variable("AWS_SECRET_ACCESS_KEY"), Variable("AWS_SESSION_TOKEN"))
            ?? FromSharedFile()
            ?? throw new InputException(
                $"There are no keys for the object store {address}. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
                    + "or put aws_access_key_id and aws_secret_access_key into the shared credentials file. "
                    + "Roles and a machine's own identity are not used."
            );
    }

    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static AWSCredentials? From(string? id, string? secret, string? token)
    {
        if (string.IsNullOrEmpty(id) || string.IsNullOrEmpty(secret))
            return null;

        // Such a key cannot go into a header, and the error would quote it.
        if ($"{id}{token}".Any(character => character is <= ' ' or > '~'))
            throw new InputException("The object store's key or token holds a blank or a line break.");
        return string.IsNullOrEmpty(token)
            ? new BasicAWSCredentials(id, secret)
            : new SessionAWSCredentials(id, secret, token);
    }

    private static AWSCredentials? FromSharedFile()
    {
        string path = Variable("AWS_SHARED_CREDENTIALS_FILE") ?? SharedCredentialsFile.DefaultFilePath;
        try
        {
            var file = new SharedCredentialsFile(path);
            return file.TryGetProfile(Variable("AWS_PROFILE") ?? "default", out CredentialProfile? profile)
                ? From(profile.Options.AccessKey, profile.Options.SecretKey, profile.Options.Token)
                : null;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
        {
            // The SDK's message may quote a line of the file.
            throw new InputException($"{path} cannot be read as a credentials file.");
        }
    }
}
