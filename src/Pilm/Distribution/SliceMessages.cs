using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>Reply with the values that you own, as of your last accepted step.</summary>
internal sealed record ReportSlice : IRequest<SliceReply>;

internal sealed record SliceReply(Slice Slice) : IMessage;

/// <summary>For the worker's node: store its slice under this generation, and reply whether that has worked.</summary>
internal sealed record StoreSlice(long Generation) : IRequest<Reply<bool>>;
