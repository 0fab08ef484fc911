"""A close copy of a Whisper that costs about a tenth as much on a short clip.

Nine tenths of the 30 s window are silence, whose states depend little on the speech before it. So they are
worked out once, and every clip attends to those. Matrix products are in 8-bit integers.
"""

from collections.abc import Iterator
from typing import Any

import torch
from models import SAMPLES_PER_FRAME, Whisper
from torch import Tensor
from torch.ao.quantization import per_channel_dynamic_qconfig, quantize_dynamic
from torch.nn import functional

WINDOW_FRAMES = 1500
TRAILING_FRAMES = 10
PROMPT = ["<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>"]
# Neighbouring frames of silence are much alike, so one stands for this many.
STRIDE = 4

Memory = tuple[Tensor, Tensor]


def heads(attention: Any, x: Tensor) -> Tensor:
    return x.reshape(1, len(x), attention.num_heads, -1).transpose(1, 2)


def remember(attention: Any, x: Tensor) -> Memory:
    return heads(attention, attention.k_proj(x)), heads(attention, attention.v_proj(x))


def joined(first: Memory, second: Memory) -> Memory:
    return torch.cat([first[0], second[0]], 2), torch.cat([first[1], second[1]], 2)


def attend(attention: Any, x: Tensor, memory: Memory, bias: Tensor | None) -> Tensor:
    mixed = functional.scaled_dot_product_attention(heads(attention, attention.q_proj(x)), *memory, attn_mask=bias)
    output: Tensor = attention.out_proj(mixed.transpose(1, 2).reshape(x.shape))
    return output


def feed_forward(layer: Any, x: Tensor) -> Tensor:
    output: Tensor = x + layer.fc2(functional.gelu(layer.fc1(layer.final_layer_norm(x))))
    return output


class QuickWhisper:
    def __init__(self, whisper: Whisper, short_wave: Tensor) -> None:
        """The silence is that which follows `short_wave`."""
        self.whisper, self.model = whisper, whisper.model
        self.least_frames = len(short_wave) // SAMPLES_PER_FRAME
        self.silence: dict[Any, Memory] = {}
        states, memories = self.encode(short_wave, WINDOW_FRAMES, None)
        memories += [remember(layer.encoder_attn, states) for layer in self.model.model.decoder.layers]
        self.model = quantize_dynamic(whisper.model, {torch.nn.Linear: per_channel_dynamic_qconfig})
        attentions = [layer.self_attn for layer in self.model.model.encoder.layers]
        attentions += [layer.encoder_attn for layer in self.model.model.decoder.layers]
        self.silence = dict(zip(attentions, memories, strict=True))

    def with_silence(self, attention: Any, x: Tensor) -> Memory:
        memory = remember(attention, x)
        if attention not in self.silence:
            return memory
        keys, values = self.silence[attention]
        return joined(memory, (keys[:, :, len(x) :: STRIDE], values[:, :, len(x) :: STRIDE]))

    def encode(self, wave: Tensor, frames: int, bias: Tensor | None) -> tuple[Tensor, list[Memory]]:
        encoder = self.model.model.encoder
        features = self.whisper.log_mel(functional.pad(wave, (0, (frames + 2) * SAMPLES_PER_FRAME - len(wave))))
        x = functional.gelu(encoder.conv2(functional.gelu(encoder.conv1(features))))
        x = x.T[:frames] + encoder.embed_positions.weight[:frames]
        memories = []
        for layer in encoder.layers:
            normal = layer.self_attn_layer_norm(x)
            memories.append(self.with_silence(layer.self_attn, normal))
            x = feed_forward(layer, x + attend(layer.self_attn, normal, memories[-1], bias))
        return encoder.layer_norm(x), memories

    def drafts(self, wave: Tensor, most_tokens: int) -> Iterator[str]:
        """The greedy transcript so far, after each token."""
        frames = max(len(wave) // SAMPLES_PER_FRAME, self.least_frames) + TRAILING_FRAMES
        counts = torch.tensor([1] * frames + [STRIDE] * len(range(frames, WINDOW_FRAMES, STRIDE)))
        bias = counts.log()[None]
        states, _ = self.encode(wave, frames, bias)
        decoder, tokenizer = self.model.model.decoder, self.whisper.tokenizer
        audio = [self.with_silence(layer.encoder_attn, states) for layer in decoder.layers]
        past: dict[Any, Memory] = {}
        tokens, done = tokenizer.convert_tokens_to_ids(PROMPT), 0
        for _ in range(most_tokens):
            x = decoder.embed_tokens.weight[tokens[done:]] + decoder.embed_positions.weight[done : len(tokens)]
            causal = torch.ones(len(x), len(tokens), dtype=torch.bool).tril(done)
            for layer, memory in zip(decoder.layers, audio, strict=True):
                normal = layer.self_attn_layer_norm(x)
                new = remember(layer.self_attn, normal)
                past[layer] = joined(past[layer], new) if done else new
                x = x + attend(layer.self_attn, normal, past[layer], causal)
                x = feed_forward(layer, x + attend(layer.encoder_attn, layer.encoder_attn_layer_norm(x), memory, bias))
            logits = self.model.proj_out(decoder.layer_norm(x[-1:]))[0]
            logits[self.model.generation_config.suppress_tokens] = -torch.inf
            if not done:
                logits[self.model.generation_config.begin_suppress_tokens] = -torch.inf
            done = len(tokens)
            tokens.append(int(logits.argmax()))
            if tokens[-1] == tokenizer.eos_token_id:
                return
            yield str(tokenizer.decode(tokens, skip_special_tokens=True)).strip()
