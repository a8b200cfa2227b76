-- After a few frames, prints what the processor is doing and what it sees, then ends MAME.
local cpu = manager.machine.devices[":maincpu"]
local frames = 0

local function bytes(address, count, step)
  local text = {}
  for index = 0, count - 1 do text[index + 1] = string.format("%02x", cpu.spaces["program"]:read_u8(address + index * step)) end
  return table.concat(text)
end

emu.register_frame_done(function()
  frames = frames + 1
  if frames ~= 3 then return end
  print(string.format("pc=%x rom=%s nvram=%s", cpu.state["CURPC"].value, bytes(0x400000, 4096, 1), bytes(0x320000, 8176, 2)))
  manager.machine:exit()
end)
