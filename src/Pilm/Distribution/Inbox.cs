namespace Pilm.Distribution;

/// <summary>
/// Waits for one message from each of some peers, so that they are used in order and not as they come.
/// </summary>
/// <param name="senders">In rising order.</param>
internal sealed class Inbox<T>(int[] senders)
    where T : class
{
    private readonly T?[] _messages = new T?[senders.Length];

    public void Put(int sender, T message) => _messages[Array.BinarySearch(senders, sender)] = message;

    public void Clear() => Array.Clear(_messages);

    /// <summary>In the senders' order. Null while one is missing.</summary>
    public T[]? TakeAll()
    {
        if (Array.Exists(_messages, message => message is null))
            return null;
        T[] arrived = Array.ConvertAll(_messages, message => message!);
        Clear();
        return arrived;
    }
}
